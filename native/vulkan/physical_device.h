#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "vulkan/instance.h"

namespace vkof::vulkan {

// The features that matter here, whichever struct holds them.
struct Features {
  bool synchronization2 = false;
  bool timelineSemaphore = false;
  bool samplerYcbcrConversion = false;
  bool opticalFlow = false;
  bool dataGraph = false;
  bool dataGraphOpticalFlow = false;

  bool operator==(const Features&) const = default;
};

// The structs behind Features, chained for a query or for device creation. It points into itself.
class FeatureChain {
 public:
  // A struct is chained only if one of its features is in `features`, since its extension may be absent.
  explicit FeatureChain(const Features& features);
  FeatureChain(const FeatureChain&) = delete;
  FeatureChain& operator=(const FeatureChain&) = delete;

  VkPhysicalDeviceFeatures2& head() { return head_; }
  [[nodiscard]] Features read() const;
  // Before a query, so that a struct that the driver skips reads as false.
  void clear();

 private:
  VkPhysicalDeviceFeatures2 head_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
  VkPhysicalDeviceVulkan11Features vulkan11_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES};
  VkPhysicalDeviceVulkan12Features vulkan12_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES};
  VkPhysicalDeviceVulkan13Features vulkan13_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES};
  VkPhysicalDeviceOpticalFlowFeaturesNV opticalFlow_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_OPTICAL_FLOW_FEATURES_NV};
  VkPhysicalDeviceDataGraphFeaturesARM dataGraph_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DATA_GRAPH_FEATURES_ARM};
  VkPhysicalDeviceDataGraphOpticalFlowFeaturesARM dataGraphOpticalFlow_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DATA_GRAPH_OPTICAL_FLOW_FEATURES_ARM};
};

// A 2D image with optimal tiling, one level and one layer.
struct ImageKind {
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkImageUsageFlags usage = 0;
  VkOpticalFlowUsageFlagsNV opticalFlowUsage = 0;
  VkDataGraphOpticalFlowImageUsageFlagsARM dataGraphUsage = 0;

  [[nodiscard]] bool isPlanar() const { return format == VK_FORMAT_G8_B8R8_2PLANE_420_UNORM; }
  // NVIDIA's own sample makes NV12 images, and only those, mutable.
  [[nodiscard]] VkImageCreateFlags flags() const { return isPlanar() ? VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT : 0; }
};

// Tells the driver an image's role in optical flow. Without it, NVIDIA's driver computes garbage.
class ImageRoleChain {
 public:
  template <typename Head>
  ImageRoleChain(Head& head, const ImageKind& kind) {
    nv_.usage = kind.opticalFlowUsage;
    arm_.usage = kind.dataGraphUsage;
    if (nv_.usage != 0) chain(head, nv_);
    if (arm_.usage != 0) chain(head, arm_);
  }
  ImageRoleChain(const ImageRoleChain&) = delete;
  ImageRoleChain& operator=(const ImageRoleChain&) = delete;

 private:
  VkOpticalFlowImageFormatInfoNV nv_{VK_STRUCTURE_TYPE_OPTICAL_FLOW_IMAGE_FORMAT_INFO_NV};
  VkDataGraphOpticalFlowImageFormatInfoARM arm_{VK_STRUCTURE_TYPE_DATA_GRAPH_OPTICAL_FLOW_IMAGE_FORMAT_INFO_ARM};
};

// What a physical device says of itself. Below Vulkan 1.3 it is only named, and has no features.
struct Description {
  VkPhysicalDeviceProperties properties{};
  VkPhysicalDeviceDriverProperties driver{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
  std::optional<VkPhysicalDeviceOpticalFlowPropertiesNV> opticalFlow;
  Features features;
  std::vector<std::string> extensions;
  std::vector<VkQueueFamilyProperties> queueFamilies;
  VkPhysicalDeviceMemoryProperties memory{};
};

struct PhysicalDevice {
  std::shared_ptr<Instance> instance;
  VkPhysicalDevice handle = nullptr;

  static std::vector<PhysicalDevice> all(const std::shared_ptr<Instance>& instance);

  bool operator==(const PhysicalDevice&) const = default;
  [[nodiscard]] const InstanceTable& table() const { return instance->table(); }

  [[nodiscard]] Description describe() const;
  [[nodiscard]] VkFormatFeatureFlags2 optimalTilingFeatures(VkFormat format) const;
  // Nothing if the device has no such image.
  [[nodiscard]] std::optional<VkExtent3D> maxExtent(const ImageKind& kind) const;
};

}  // namespace vkof::vulkan
