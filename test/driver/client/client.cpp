#include "client.h"

#include <algorithm>
#include <stdexcept>

namespace client {

void must(VkResult result) {
  if (result < 0) throw std::runtime_error("VkResult " + std::to_string(result));
}

Context::Context() {
  VkApplicationInfo application{VK_STRUCTURE_TYPE_APPLICATION_INFO};
  application.apiVersion = VK_API_VERSION_1_3;
  const VkInstanceCreateInfo info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, nullptr, 0, &application};
  must(vkCreateInstance(&info, nullptr, &instance));
  uint32_t count = 1;
  must(vkEnumeratePhysicalDevices(instance, &count, &physical));
}

std::vector<VkQueueFamilyProperties> Context::families() const {
  uint32_t count = 0;
  vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, nullptr);
  std::vector<VkQueueFamilyProperties> all(count);
  vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, all.data());
  return all;
}

bool Context::offers(const std::string& extension) const {
  uint32_t count = 64;
  std::vector<VkExtensionProperties> all(count);
  must(vkEnumerateDeviceExtensionProperties(physical, nullptr, &count, all.data()));
  return std::any_of(all.begin(), all.end(), [&](const auto& entry) { return extension == entry.extensionName; });
}

void Context::createDevice(uint32_t family, const std::vector<const char*>& extensions, void* features) {
  flowFamily = family;
  VkPhysicalDeviceVulkan13Features v13{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, features};
  v13.synchronization2 = !mistake("synchronization2-off");
  VkPhysicalDeviceVulkan12Features v12{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, &v13};
  v12.timelineSemaphore = VK_TRUE;
  const std::vector<float> priorities(16, 1);
  const VkDeviceQueueCreateInfo queues[] = {
      {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, unless("many-queues", 1U, 16), priorities.data()},
      {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, family, 1, priorities.data()}};
  VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &v12, 0, family ? 2U : 1U, queues};
  info.enabledExtensionCount = extensions.size();
  info.ppEnabledExtensionNames = extensions.data();
  must(vkCreateDevice(physical, &info, nullptr, &device));
}

VkDeviceMemory Context::allocate(VkMemoryRequirements needed, VkMemoryPropertyFlags flags) {
  VkPhysicalDeviceMemoryProperties memory;
  vkGetPhysicalDeviceMemoryProperties(physical, &memory);
  VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needed.size};
  const auto suits = [&](uint32_t type) {
    return (needed.memoryTypeBits >> type & 1) && (memory.memoryTypes[type].propertyFlags & flags) == flags;
  };
  while (info.memoryTypeIndex < memory.memoryTypeCount && !suits(info.memoryTypeIndex)) ++info.memoryTypeIndex;
  VkDeviceMemory handle = nullptr;
  must(vkAllocateMemory(device, &info, nullptr, &handle));
  own(handle, vkFreeMemory);
  return handle;
}

Image Context::makeImage(VkFormat format, uint32_t side, VkImageUsageFlags usage, const void* flowInfo) {
  const uint32_t shared[] = {0, unless("wrong-families", flowFamily, 1)};
  VkImageCreateInfo info{VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO, flowInfo, 0, VK_IMAGE_TYPE_2D, format, {side, side, 1}};
  info.mipLevels = unless("mip-levels", 1, 2);
  info.arrayLayers = 1;
  info.samples = VK_SAMPLE_COUNT_1_BIT;
  info.usage = usage | VK_IMAGE_USAGE_TRANSFER_DST_BIT | unless("no-transfer-src", VK_IMAGE_USAGE_TRANSFER_SRC_BIT, {});
  spoil("image.tiling", info.tiling);
  if (flowFamily && !mistake("exclusive-sharing")) {
    info.sharingMode = VK_SHARING_MODE_CONCURRENT;
    info.queueFamilyIndexCount = unless("one-concurrent-family", 2, 1);
    info.pQueueFamilyIndices = shared;
  }
  Image made{};
  must(vkCreateImage(device, &info, nullptr, &made.image));
  VkMemoryRequirements needed;
  vkGetImageMemoryRequirements(device, made.image, &needed);
  VkMemoryPropertyFlags flags = unless("first-memory-type", VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, {});
  if (mistake("host-memory-for-image")) needed.memoryTypeBits = ~0U, flags = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
  if (mistake("short-memory")) needed.size /= 2;
  must(vkBindImageMemory(device, made.image, allocate(needed, flags), 0));
  own(made.image, vkDestroyImage);
  VkImageViewCreateInfo view{VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, nullptr, 0, made.image, VK_IMAGE_VIEW_TYPE_2D};
  view.format = unless("aliasing-view", format, VK_FORMAT_R16G16_SINT);
  view.subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
  must(vkCreateImageView(device, &view, nullptr, &made.view));
  if (!mistake("leak-views")) own(made.view, vkDestroyImageView);
  return made;
}

Buffer Context::makeBuffer(VkDeviceSize size, VkMemoryPropertyFlags flags) {
  const VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, size,
                                VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
  Buffer made{};
  must(vkCreateBuffer(device, &info, nullptr, &made.buffer));
  VkMemoryRequirements needed;
  vkGetBufferMemoryRequirements(device, made.buffer, &needed);
  made.memory = allocate(needed, flags | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT);
  own(made.buffer, vkDestroyBuffer);
  must(vkBindBufferMemory(device, made.buffer, made.memory, 0));
  must(vkMapMemory(device, made.memory, 0, VK_WHOLE_SIZE, 0, reinterpret_cast<void**>(&made.bytes)));
  return made;
}

VkCommandBuffer Context::begin(uint32_t family) {
  const VkCommandPoolCreateInfo poolInfo{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr,
                                         VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT, family};
  VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO};
  must(vkCreateCommandPool(device, &poolInfo, nullptr, &info.commandPool));
  own(info.commandPool, vkDestroyCommandPool);
  info.commandBufferCount = 1;
  VkCommandBuffer commands = nullptr;
  must(vkAllocateCommandBuffers(device, &info, &commands));
  const VkCommandBufferBeginInfo beginInfo{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  must(vkBeginCommandBuffer(commands, &beginInfo));
  return commands;
}

VkSemaphore Context::makeSemaphore() {
  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                       VK_SEMAPHORE_TYPE_TIMELINE};
  const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
  VkSemaphore semaphore = nullptr;
  must(vkCreateSemaphore(device, &info, nullptr, &semaphore));
  own(semaphore, vkDestroySemaphore);
  return semaphore;
}

void Context::destroyAll() {
  for (; !cleanUp_.empty(); cleanUp_.pop_back()) cleanUp_.back()();
  if (!mistake("leak-device")) vkDestroyDevice(device, nullptr);
  vkDestroyInstance(instance, nullptr);
}

void barrier(VkCommandBuffer commands, Dependency from, Dependency to) {
  const VkMemoryBarrier2 memory{
      VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, nullptr, from.stage, from.access, to.stage, to.access};
  const VkDependencyInfo info{VK_STRUCTURE_TYPE_DEPENDENCY_INFO, nullptr, 0, 1, &memory};
  vkCmdPipelineBarrier2(commands, &info);
}

}  // namespace client
