#include "vulkan/device.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace vkof::vulkan {

std::shared_ptr<Device> Device::shared(const PhysicalDevice& physical, const DeviceConfig& config) {
  struct Cache {
    std::mutex mutex;
    std::vector<std::weak_ptr<Device>> devices;
  };
  // Never destroyed, as another thread may be here while the process exits.
  static Cache& cache = *new Cache;
  const std::lock_guard lock(cache.mutex);
  std::erase_if(cache.devices, [](const auto& known) { return known.expired(); });
  for (const auto& known : cache.devices) {
    auto device = known.lock();
    if (device && device->health() == VK_SUCCESS && device->physical_ == physical && device->config_ == config) {
      return device;
    }
  }
  auto device = std::make_shared<Device>(physical, config);
  cache.devices.push_back(device);
  return device;
}

Device::Device(PhysicalDevice physical, DeviceConfig config) : Device(std::move(physical)) {
  config_ = std::move(config);
  create();
  loadTable();
  for (const auto& [family, count] : config_.queueCountByFamily) {
    for (uint32_t index = 0; index < count; index++) {
      Queue& queue = queues_.emplace_back();
      queue.family = family;
      queue.index = index;
      table_.vkGetDeviceQueue(handle_, family, index, &queue.handle);
      queue.progress = createTimeline(0);
    }
  }
}

Device::~Device() {
  // All work has signalled by now, but Mesa's submit thread may still touch the semaphores until its queue is idle.
  if (!queues_.empty() && health_ == VK_SUCCESS) table_.vkDeviceWaitIdle.unchecked()(handle_);
  for (const Queue& queue : queues_) {
    if (queue.progress != VkSemaphore{}) table_.vkDestroySemaphore.unchecked()(handle_, queue.progress, nullptr);
  }
  if (const auto destroy = table_.vkDestroyDevice.unchecked()) destroy(handle_, nullptr);
}

void Device::create() {
  std::vector<float> priorities;
  for (const auto& [family, count] : config_.queueCountByFamily) {
    priorities.resize(std::max<size_t>(priorities.size(), count), 1.0F);
  }
  std::vector<VkDeviceQueueCreateInfo> queues;
  for (const auto& [family, count] : config_.queueCountByFamily) {
    queues.push_back({.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                      .queueFamilyIndex = family,
                      .queueCount = count,
                      .pQueuePriorities = priorities.data()});
  }
  std::vector<const char*> extensions(config_.extensions.size());
  std::transform(config_.extensions.begin(), config_.extensions.end(), extensions.begin(),
                 [](const auto& name) { return name.c_str(); });
  FeatureChain features(config_.features);
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .pNext = &features.head(),
                                .queueCreateInfoCount = countOf(queues),
                                .pQueueCreateInfos = queues.data(),
                                .enabledExtensionCount = countOf(extensions),
                                .ppEnabledExtensionNames = extensions.data()};
  physical_.table().vkCreateDevice(physical_.handle, &info, nullptr, &handle_);
}

void Device::loadTable() {
  const auto find = [this](const char* name) { return physical_.table().vkGetDeviceProcAddr(handle_, name); };
#define VKOF_LOAD(name)   \
  table_.name.load(find); \
  table_.name.requirePresent();
  VKOF_DEVICE_COMMANDS(VKOF_LOAD)
  if (config_.features.opticalFlow) {
    VKOF_OPTICAL_FLOW_NV_COMMANDS(VKOF_LOAD)
  }
  if (config_.features.dataGraph) {
    VKOF_DATA_GRAPH_ARM_COMMANDS(VKOF_LOAD)
  }
#undef VKOF_LOAD
}

std::vector<uint32_t> Device::families() const {
  std::vector<uint32_t> families;
  families.reserve(config_.queueCountByFamily.size());
  for (const auto& [family, count] : config_.queueCountByFamily) families.push_back(family);
  return families;
}

Queue& Device::queue(uint32_t family, uint32_t index) {
  for (Queue& queue : queues_) {
    if (queue.family == family && queue.index == index) return queue;
  }
  throw std::invalid_argument("the device has no such queue");
}

VkSemaphore Device::createTimeline(uint64_t initialValue) const {
  const VkSemaphoreTypeCreateInfo type{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                       .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE,
                                       .initialValue = initialValue};
  const VkSemaphoreCreateInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = &type};
  VkSemaphore semaphore{};
  table_.vkCreateSemaphore(handle_, &info, nullptr, &semaphore);
  return semaphore;
}

void Device::markLost(VkResult cause) {
  VkResult healthy = VK_SUCCESS;
  health_.compare_exchange_strong(healthy, cause);
}

}  // namespace vkof::vulkan
