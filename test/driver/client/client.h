// A small Vulkan program that computes the flow of one pair correctly, unless told to commit a named mistake.
#pragma once

#include <vulkan/vulkan.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace client {

constexpr uint32_t kSide = 256;
constexpr uint32_t kGrid = 4;
constexpr uint32_t kCells = kSide / kGrid;

// Whether this is the mistake to commit.
bool mistake(const std::string& name);

template <class T>
T unless(const std::string& name, T right, std::type_identity_t<T> wrong) {
  return mistake(name) ? wrong : right;
}

// Overwrites a member, if the mistake is "NAME=VALUE".
std::optional<uint32_t> wrongValue(const std::string& name);

template <class T>
void spoil(const std::string& name, T& member) {
  if (const auto value = wrongValue(name)) member = static_cast<T>(*value);
}

template <class Info>
void spoilCreateInfo(Info& info) {
  spoil("width", info.width);
  spoil("height", info.height);
  spoil("imageFormat", info.imageFormat);
  spoil("flowVectorFormat", info.flowVectorFormat);
  spoil("costFormat", info.costFormat);
  spoil("outputGridSize", info.outputGridSize);
  spoil("hintGridSize", info.hintGridSize);
  spoil("performanceLevel", info.performanceLevel);
  spoil("flags", info.flags);
}

// Throws on an error.
void must(VkResult result);

struct Image {
  VkImage image;
  VkImageView view;
};

struct Buffer {
  VkBuffer buffer;
  VkDeviceMemory memory;
  uint8_t* bytes;
};

struct Dependency {
  VkPipelineStageFlags2 stage;
  VkAccessFlags2 access;
};

class Context {
 public:
  Context();

  [[nodiscard]] std::vector<VkQueueFamilyProperties> families() const;
  [[nodiscard]] bool offers(const std::string& extension) const;
  void createDevice(uint32_t flowFamily, const std::vector<const char*>& extensions, void* features);
  VkDeviceMemory allocate(VkMemoryRequirements needed, VkMemoryPropertyFlags flags);
  Image makeImage(VkFormat format, uint32_t side, VkImageUsageFlags usage, const void* flowInfo);
  Buffer makeBuffer(VkDeviceSize size, VkMemoryPropertyFlags flags);
  VkCommandBuffer begin(uint32_t family);
  VkSemaphore makeSemaphore();
  void destroyAll();

  template <class Handle>
  void own(Handle handle, void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*)) {
    cleanUp_.emplace_back([=, owner = device] { destroy(owner, handle, nullptr); });
  }

  template <class Function>
  Function function(const char* name) const {
    return reinterpret_cast<Function>(device ? vkGetDeviceProcAddr(device, name)
                                             : vkGetInstanceProcAddr(instance, name));
  }

  VkInstance instance = nullptr;
  VkPhysicalDevice physical = nullptr;
  VkDevice device = nullptr;
  uint32_t flowFamily = 0;

 private:
  std::vector<std::function<void()>> cleanUp_;
};

void barrier(VkCommandBuffer commands, Dependency from, Dependency to);

// One extension, set up and ready to record.
struct Flow {
  Image input, reference, output;
  VkPipelineStageFlags2 stage;
  VkAccessFlags2 read, write;
  std::function<void(VkCommandBuffer)> record;
  std::function<void()> afterRecording, inFlight;
  std::function<float(uint16_t)> decode;
};

Flow setUpNv(Context& context);
Flow setUpArm(Context& context);

}  // namespace client
