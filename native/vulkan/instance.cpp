#include "vulkan/instance.h"

#include <mutex>

#include "vulkan/loader.h"

namespace vkof::vulkan {

std::shared_ptr<Instance> Instance::shared() {
  struct Cache {
    std::mutex mutex;
    std::weak_ptr<Instance> instance;
  };
  // Never destroyed, as another thread may be here while the process exits.
  static Cache& cache = *new Cache;
  const std::lock_guard lock(cache.mutex);
  auto instance = cache.instance.lock();
  if (!instance) cache.instance = instance = std::make_shared<Instance>();
  return instance;
}

Instance::Instance() {
  const PFN_vkGetInstanceProcAddr getProcAddr = openLoader();
  const auto find = [&](const char* name) { return getProcAddr(handle_, name); };
  VKOF_GLOBAL_COMMANDS(VKOF_DECLARE_COMMAND)
  vkCreateInstance.load(find);

  const VkApplicationInfo application{
      .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .pEngineName = "vk-optical-flow", .apiVersion = apiVersion(1, 3)};
  const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
  vkCreateInstance(&info, nullptr, &handle_);

#define VKOF_LOAD(name) table_.name.load(find);
  VKOF_INSTANCE_COMMANDS(VKOF_LOAD)
#undef VKOF_LOAD
  table_.vkDestroyInstance.requirePresent();
}

Instance::~Instance() { table_.vkDestroyInstance.unchecked()(handle_, nullptr); }

}  // namespace vkof::vulkan
