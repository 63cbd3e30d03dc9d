// The devices that the driver can play.
#pragma once

#include <vulkan/vulkan_core.h>

#include <map>
#include <string>
#include <vector>

namespace testdriver {

constexpr VkFormat kNv12 = VK_FORMAT_G8_B8R8_2PLANE_420_UNORM;
constexpr auto kFixed5 = static_cast<VkFormat>(1000464000);

// The usage bits, which have the same values in both extensions.
enum FlowUsage : VkFlags { kInputUsage = 1, kOutputUsage = 2, kHintUsage = 4, kCostUsage = 8, kGlobalUsage = 16 };

enum class Extension { none, nv, arm };

struct Family {
  VkQueueFlags flags;
  uint32_t queueCount;
  uint32_t timestampValidBits;
};

struct Profile {
  std::string deviceName;
  uint32_t vendorId = 0;
  uint32_t deviceId = 0;
  VkPhysicalDeviceType type = VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
  uint32_t driverId = 0;
  std::string driverName;
  std::string driverInfo;
  uint32_t driverVersion = 0;
  uint32_t apiVersion = 0;

  std::vector<Family> families;
  std::vector<VkMemoryType> memoryTypes;
  std::vector<VkMemoryHeap> memoryHeaps;
  uint32_t imageMemoryTypes = 0;
  uint32_t bufferMemoryTypes = 0;
  uint32_t maxImageDimension = 32768;

  Extension extension = Extension::none;
  uint32_t feature = VK_FALSE;
  VkPhysicalDeviceOpticalFlowPropertiesNV flow{};
  std::map<VkFlags, std::vector<VkFormat>> formats;  // By FlowUsage, in the order of the device's answer.
  uint32_t graphFlowFamily = 0;                      // The data-graph family that offers optical flow.
  bool emulationQuirks = false;                      // Those of Arm's emulation layer.
  bool deviceCreationFails = false;

  // The formats that suit every bit of `usage`.
  [[nodiscard]] std::vector<VkFormat> formatsFor(VkFlags usage) const;
  [[nodiscard]] std::vector<const char*> extensions() const;
};

// `names` is "rtx4090,t4"; `overrides` is "minWidth=64,inputFormats=9:44". Throws std::invalid_argument.
std::vector<Profile> makeProfiles(const std::string& names, const std::string& overrides);

std::vector<std::string> split(const std::string& list, char separator);

}  // namespace testdriver
