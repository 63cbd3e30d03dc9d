// The entry points that Khronos' loader looks for in a driver.
#include "arm_types.h"
#include "entry.h"

namespace testdriver {
namespace {

using Table = std::map<std::string_view, PFN_vkVoidFunction>;

const Table* makeTable(std::initializer_list<Entries> groups) {
  auto* table = new Table;
  for (const Entries& group : groups) {
    for (const Entry& entry : group) table->emplace(entry.name, entry.function);
  }
  return table;
}

PFN_vkVoidFunction lookUp(const Table* table, std::string_view name) {
  if (name.ends_with("KHR")) name.remove_suffix(3);
  const auto found = table->find(name);
  return found == table->end() ? nullptr : found->second;
}

PFN_vkVoidFunction physicalDeviceFunction(std::string_view name) {
  static const Table* table =
      makeTable({physicalDeviceEntries(), nvPhysicalDeviceEntries(), armPhysicalDeviceEntries()});
  return lookUp(table, name);
}

PFN_vkVoidFunction deviceFunction(std::string_view name) {
  static const Table* table = makeTable({deviceEntries(), resourceEntries(), commandEntries(), copyEntries(),
                                         queueEntries(), descriptorEntries(), nvEntries(), armEntries()});
  return lookUp(table, name);
}

// As on a real driver, an extension that was not enabled has no commands.
PFN_vkVoidFunction VKAPI_CALL getDeviceProcAddr(VkDevice handle, const char* function) {
  const std::string_view name = function;
  if (name == "vkGetDeviceProcAddr") return reinterpret_cast<PFN_vkVoidFunction>(getDeviceProcAddr);
  const std::lock_guard lock(world().mutex);
  const auto device = find<Device>(handle);
  if (!device) return nullptr;
  if (name.ends_with("NV") && !device->extensions.contains(VK_NV_OPTICAL_FLOW_EXTENSION_NAME)) return nullptr;
  if (name.ends_with("ARM") && !device->extensions.contains(arm::kGraphExtension)) return nullptr;
  return deviceFunction(name);
}

}  // namespace

PFN_vkVoidFunction driverFunction(std::string_view name) {
  static const Table* table = makeTable({instanceEntries()});
  if (name == "vkGetDeviceProcAddr") return reinterpret_cast<PFN_vkVoidFunction>(getDeviceProcAddr);
  if (const auto function = lookUp(table, name)) return function;
  if (const auto function = physicalDeviceFunction(name)) return function;
  return deviceFunction(name);
}

}  // namespace testdriver

#pragma GCC visibility push(default)
extern "C" {

VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
  *version = std::min(*version, 5U);
  return VK_SUCCESS;
}

PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance, const char* name) { return testdriver::driverFunction(name); }

PFN_vkVoidFunction vk_icdGetPhysicalDeviceProcAddr(VkInstance, const char* name) {
  return testdriver::physicalDeviceFunction(name);
}
}
#pragma GCC visibility pop
