// Logical devices and their queues' threads.
#include "arm_types.h"
#include "entry.h"

namespace testdriver {
namespace {

// NVIDIA's driver has about this many queues for all of a machine's devices together.
constexpr size_t kQueuesInAll = 112;

VkResult enableExtensions(Device& device, const VkDeviceCreateInfo& info) {
  const auto offered = device.profile().extensions();
  for (const std::string name : items(info.ppEnabledExtensionNames, info.enabledExtensionCount)) {
    if (!contains(offered, name)) return VK_ERROR_EXTENSION_NOT_PRESENT;
    device.extensions.insert(name);
  }
  if (!device.extensions.contains(arm::kFlowExtension)) return VK_SUCCESS;
  for (const std::string needed :
       {arm::kGraphExtension, arm::kMaintenance5Extension, VK_KHR_DEFERRED_HOST_OPERATIONS_EXTENSION_NAME}) {
    require(device.extensions.contains(needed) || !contains(offered, needed),
            "VUID-vkCreateDevice-ppEnabledExtensionNames-01387", needed, " is needed too");
  }
  return VK_SUCCESS;
}

VkResult enableFeatures(Device& device, const void* chain) {
  const auto* nv = findChained<VkPhysicalDeviceOpticalFlowFeaturesNV>(
      chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_OPTICAL_FLOW_FEATURES_NV);
  const auto* graph = findChained<arm::GraphFeatures>(chain);
  const auto* graphFlow = findChained<arm::FlowFeatures>(chain);
  check((!nv || device.extensions.contains(VK_NV_OPTICAL_FLOW_EXTENSION_NAME)) &&
            (!graphFlow || device.extensions.contains(arm::kFlowExtension)),
        "HAZARD-feature-without-extension");
  device.flowEnabled =
      (nv && nv->opticalFlow) || (graph && graph->dataGraph && graphFlow && graphFlow->dataGraphOpticalFlow);
  return device.flowEnabled && !device.profile().feature ? VK_ERROR_FEATURE_NOT_PRESENT : VK_SUCCESS;
}

std::vector<std::shared_ptr<Queue>> planQueues(const Profile& profile, const VkDeviceCreateInfo& info) {
  std::vector<std::shared_ptr<Queue>> queues;
  std::set<uint32_t> seen;
  for (const auto& request : items(info.pQueueCreateInfos, info.queueCreateInfoCount)) {
    const uint32_t family = request.queueFamilyIndex;
    require(family < profile.families.size(), "VUID-VkDeviceQueueCreateInfo-queueFamilyIndex-00381", family);
    require(seen.insert(family).second, "VUID-VkDeviceCreateInfo-queueFamilyIndex-02802", family);
    require(request.queueCount <= profile.families[family].queueCount, "VUID-VkDeviceQueueCreateInfo-queueCount-00382",
            request.queueCount);
    for (uint32_t i = 0; i < request.queueCount; ++i)
      queues.push_back(std::make_shared<Queue>(queues.size(), family, i));
  }
  require(queues.size() <= kMaxQueues, "HAZARD-too-many-queues", queues.size(), " at about 30 ms each");
  return queues;
}

VkResult vkCreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo* pInfo, const VkAllocationCallbacks*,
                        VkDevice* out) {
  const auto device = std::make_shared<Device>();
  device->physical = get<PhysicalDevice>(physical, "physicalDevice");
  const auto& info = deref(pInfo, "pCreateInfo");
  if (const VkResult result = enableExtensions(*device, info)) return result;
  if (const VkResult result = enableFeatures(*device, info.pNext)) return result;
  device->queues = planQueues(device->profile(), info);
  const size_t queuesInUse = findAll<Queue>([](const Queue&) { return true; }).size();
  if (device->profile().deviceCreationFails || queuesInUse + device->queues.size() > kQueuesInAll) {
    return VK_ERROR_INITIALIZATION_FAILED;
  }
  *out = publish<VkDevice>(device);
  for (const auto& queue : device->queues) {
    publish<VkQueue>(queue, device);
    queue->thread = std::thread(serveQueue, queue);
  }
  return VK_SUCCESS;
}

void vkDestroyDevice(VkDevice handle, const VkAllocationCallbacks*) {
  if (!handle) return;
  const auto device = get<Device>(handle, "device");
  for (const auto& child : findAll<Object>([&](const Object& object) { return object.device == device; })) {
    if (child->kind) report("LEAK-at-device-destruction", child->kind);
    unregisterObject(*child);
  }
  unregisterObject(*device);
  World& w = world();
  w.work.notify_all();
  w.mutex.unlock();
  for (const auto& queue : device->queues) queue->thread.join();
  w.mutex.lock();
  for (const auto& queue : device->queues) queue->batches.clear();
  device->queues.clear();
}

void vkGetDeviceQueue(VkDevice device, uint32_t family, uint32_t index, VkQueue* out) {
  *out = nullptr;
  for (const auto& queue : get<Device>(device, "device")->queues) {
    if (queue->family == family && queue->index == index) *out = std::bit_cast<VkQueue>(queue->handle);
  }
  check(*out != nullptr, "VUID-vkGetDeviceQueue-queueIndex-00385", "queue ", index, " of family ", family);
}

void vkGetDeviceQueue2(VkDevice device, const VkDeviceQueueInfo2* info, VkQueue* out) {
  vkGetDeviceQueue(device, info->queueFamilyIndex, info->queueIndex, out);
}

}  // namespace

Entries deviceEntries() {
  return {ENTRY(vkCreateDevice), ENTRY(vkDestroyDevice), ENTRY(vkGetDeviceQueue), ENTRY(vkGetDeviceQueue2)};
}

}  // namespace testdriver
