// A small layer that sits above Khronos' validation layer and turns its messages into the driver's reports. The
// product needs no test switch for that, and a message arrives before the call that caused it returns.
#include <vulkan/vk_layer.h>

#include <atomic>
#include <cstdlib>
#include <utility>

#include "entry.h"

namespace testdriver {
namespace {

struct Listening {
  PFN_vkGetInstanceProcAddr next;
  VkDebugUtilsMessengerEXT messenger;
};

struct Instances {
  std::mutex mutex;
  std::map<VkInstance, Listening> all;
};

Instances& instances() {
  static auto* instance = new Instances;
  return *instance;
}

Listening listeningTo(VkInstance instance) {
  const std::lock_guard lock(instances().mutex);
  const auto found = instances().all.find(instance);
  return found == instances().all.end() ? Listening{} : found->second;
}

bool always() { return true; }

bool onArmEmulation() {
  const std::lock_guard lock(world().mutex);
  const auto& profiles = world().settings.profiles;
  return std::any_of(profiles.begin(), profiles.end(), [](const Profile& profile) { return profile.emulationQuirks; });
}

struct Exemption {
  std::string_view idPart, words;
  bool (*applies)();
};

// docs/testing.md gives the reason for each.
constexpr Exemption kExemptions[] = {
    {"pQueueFamilyDataGraphProperties-09957", "EMPTY", always},
    {"ppEnabledExtensionNames-01387", "VK_ARM_data_graph", onArmEmulation},
};

bool isExempt(std::string_view id, std::string_view message) {
  return std::any_of(std::begin(kExemptions), std::end(kExemptions), [&](const Exemption& exemption) {
    return id.find(exemption.idPart) != id.npos && message.find(exemption.words) != message.npos && exemption.applies();
  });
}

VkBool32 VKAPI_CALL onMessage(VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT,
                              const VkDebugUtilsMessengerCallbackDataEXT* data, void*) {
  const char* id = data->pMessageIdName ? data->pMessageIdName : "UNASSIGNED";
  if (!isExempt(id, data->pMessage)) report(id, data->pMessage, "layer");
  return VK_FALSE;
}

template <class Info>
auto takeLink(const void* chain, VkStructureType type) {
  auto* info = findChained<Info>(chain, type);
  while (info->function != VK_LAYER_LINK_INFO) info = findChained<Info>(info->pNext, type);
  return std::exchange(info->u.pLayerInfo, info->u.pLayerInfo->pNext);
}

#define NEXT(instance, name) reinterpret_cast<PFN_##name>(next(instance, #name))

VkResult VKAPI_CALL createInstance(const VkInstanceCreateInfo* given, const VkAllocationCallbacks* allocator,
                                   VkInstance* out) {
  const PFN_vkGetInstanceProcAddr next =
      takeLink<VkLayerInstanceCreateInfo>(given->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO)
          ->pfnNextGetInstanceProcAddr;
  const auto asked = items(given->ppEnabledExtensionNames, given->enabledExtensionCount);
  std::vector<const char*> extensions(asked.begin(), asked.end());
  extensions.push_back(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
  VkInstanceCreateInfo info = *given;
  info.enabledExtensionCount = extensions.size();
  info.ppEnabledExtensionNames = extensions.data();
  if (const VkResult result = NEXT(nullptr, vkCreateInstance)(&info, allocator, out)) return result;

  VkDebugUtilsMessengerCreateInfoEXT request{VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT};
  request.messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
  if (!std::getenv("VKOF_LAYER_ERRORS_ONLY"))
    request.messageSeverity |= VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT;
  request.messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT |
                        VK_DEBUG_UTILS_MESSAGE_TYPE_PERFORMANCE_BIT_EXT;
  request.pfnUserCallback = onMessage;
  Listening listening{next, nullptr};
  check(NEXT(*out, vkCreateDebugUtilsMessengerEXT)(*out, &request, nullptr, &listening.messenger) == VK_SUCCESS,
        "DRIVER-cannot-listen");
  const std::lock_guard lock(instances().mutex);
  instances().all[*out] = listening;
  return VK_SUCCESS;
}

void VKAPI_CALL destroyInstance(VkInstance instance, const VkAllocationCallbacks* allocator) {
  const auto [next, messenger] = listeningTo(instance);
  NEXT(instance, vkDestroyDebugUtilsMessengerEXT)(instance, messenger, nullptr);
  const auto destroyBelow = NEXT(instance, vkDestroyInstance);
  {
    const std::lock_guard lock(instances().mutex);
    instances().all.erase(instance);
  }
  destroyBelow(instance, allocator);
}

// The layer below is the same for every device.
std::atomic<PFN_vkGetDeviceProcAddr> nextDeviceLookUp;

VkResult VKAPI_CALL createDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo* info,
                                 const VkAllocationCallbacks* allocator, VkDevice* out) {
  const auto* link = takeLink<VkLayerDeviceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
  nextDeviceLookUp = link->pfnNextGetDeviceProcAddr;
  const auto next = link->pfnNextGetInstanceProcAddr;
  return NEXT(nullptr, vkCreateDevice)(physical, info, allocator, out);
}

PFN_vkVoidFunction VKAPI_CALL deviceLookUp(VkDevice device, const char* function) {
  const std::string_view name = function;
  if (name == "vkGetDeviceProcAddr") return reinterpret_cast<PFN_vkVoidFunction>(deviceLookUp);
  return nextDeviceLookUp.load()(device, function);
}

PFN_vkVoidFunction VKAPI_CALL getInstanceProcAddr(VkInstance instance, const char* function) {
  const std::string_view name = function;
  if (name == "vkGetInstanceProcAddr") return reinterpret_cast<PFN_vkVoidFunction>(getInstanceProcAddr);
  if (name == "vkCreateInstance") return reinterpret_cast<PFN_vkVoidFunction>(createInstance);
  if (name == "vkDestroyInstance") return reinterpret_cast<PFN_vkVoidFunction>(destroyInstance);
  if (name == "vkCreateDevice") return reinterpret_cast<PFN_vkVoidFunction>(createDevice);
  const auto next = listeningTo(instance).next;
  return next ? next(instance, function) : nullptr;
}

}  // namespace
}  // namespace testdriver

extern "C" __attribute__((visibility("default"))) VkResult negotiateListener(VkNegotiateLayerInterface* interface) {
  interface->loaderLayerInterfaceVersion = 2;
  interface->pfnGetInstanceProcAddr = testdriver::getInstanceProcAddr;
  interface->pfnGetDeviceProcAddr = testdriver::deviceLookUp;
  interface->pfnGetPhysicalDeviceProcAddr = nullptr;
  return VK_SUCCESS;
}
