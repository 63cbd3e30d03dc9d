#include <array>
#include <span>

#include "addon/vulkan_exports.h"
#include "vulkan/submission.h"

namespace vkof::addon {

namespace {

using vulkan::Device;
using vulkan::Features;
using vulkan::Instance;
using vulkan::PhysicalDevice;

constexpr std::array<std::pair<const char*, bool Features::*>, 6> kFeatures = {{
    {"synchronization2", &Features::synchronization2},
    {"timelineSemaphore", &Features::timelineSemaphore},
    {"samplerYcbcrConversion", &Features::samplerYcbcrConversion},
    {"opticalFlow", &Features::opticalFlow},
    {"dataGraph", &Features::dataGraph},
    {"dataGraphOpticalFlow", &Features::dataGraphOpticalFlow},
}};

Napi::Object fromProperties(Napi::Env env, const vulkan::Description& description) {
  const auto& properties = description.properties;
  auto object = Napi::Object::New(env);
  object.Set("apiVersion", properties.apiVersion);
  object.Set("driverVersion", properties.driverVersion);
  object.Set("vendorID", properties.vendorID);
  object.Set("deviceID", properties.deviceID);
  object.Set("deviceType", static_cast<uint32_t>(properties.deviceType));
  object.Set("deviceName", static_cast<const char*>(properties.deviceName));
  object.Set("driverID", static_cast<uint32_t>(description.driver.driverID));
  object.Set("driverName", static_cast<const char*>(description.driver.driverName));
  object.Set("driverInfo", static_cast<const char*>(description.driver.driverInfo));
  if (const auto& flow = description.opticalFlow) {
    auto limits = fromFlowLimits(env, *flow);
    limits.Set("bidirectionalFlowSupported", flow->bidirectionalFlowSupported != 0);
    limits.Set("globalFlowSupported", flow->globalFlowSupported != 0);
    limits.Set("maxNumRegionsOfInterest", flow->maxNumRegionsOfInterest);
    object.Set("opticalFlow", limits);
  }
  return object;
}

Napi::Object fromDescription(Napi::Env env, const vulkan::Description& description) {
  auto features = Napi::Object::New(env);
  for (const auto& [name, member] : kFeatures) features.Set(name, description.features.*member);
  const auto fromFamily = [&](const VkQueueFamilyProperties& family) {
    auto object = Napi::Object::New(env);
    object.Set("queueFlags", family.queueFlags);
    object.Set("queueCount", family.queueCount);
    return object;
  };
  const auto fromMemoryType = [&](const VkMemoryType& type) {
    auto object = Napi::Object::New(env);
    object.Set("propertyFlags", type.propertyFlags);
    object.Set("heapSize", static_cast<double>(description.memory.memoryHeaps[type.heapIndex].size));
    return object;
  };
  const std::span memoryTypes(description.memory.memoryTypes, description.memory.memoryTypeCount);

  auto object = Napi::Object::New(env);
  object.Set("properties", fromProperties(env, description));
  object.Set("features", features);
  object.Set("extensions", toArray(env, description.extensions, [](const std::string& name) { return name; }));
  object.Set("queueFamilies", toArray(env, description.queueFamilies, fromFamily));
  object.Set("memoryTypes", toArray(env, memoryTypes, fromMemoryType));
  return object;
}

vulkan::DeviceConfig toDeviceConfig(const Napi::Value& value) {
  constexpr int kMaxQueues = 1024;
  const auto object = toObject(value);
  vulkan::DeviceConfig config;
  for (const auto& queues : toVector(object.Get("queueCreateInfos"), toObject)) {
    config.queueCountByFamily[toUint32(queues.Get("queueFamilyIndex"))] =
        static_cast<uint32_t>(toInteger(queues.Get("queueCount"), 1, kMaxQueues));
  }
  config.extensions =
      toVector(object.Get("extensions"), [](const Napi::Value& name) { return name.ToString().Utf8Value(); });
  const auto features = toObject(object.Get("features"));
  for (const auto& [name, member] : kFeatures) config.features.*member = features.Get(name).ToBoolean();
  return config;
}

}  // namespace

void defineDeviceFunctions(Napi::Object exports) {
  define(exports, "createInstance", [](Call call) {
    const bool shared = call[0].ToBoolean();
    return wrapLater(call.Env(), [shared] { return shared ? Instance::shared() : std::make_shared<Instance>(); });
  });
  define(exports, "enumeratePhysicalDevices", [](Call call) {
    return toArray(call.Env(), PhysicalDevice::all(unwrap<Instance>(call[0])),
                   [&](const PhysicalDevice& physical) { return wrapNew<PhysicalDevice>(call.Env(), physical); });
  });
  define(exports, "describePhysicalDevice",
         [](Call call) { return fromDescription(call.Env(), unwrap<PhysicalDevice>(call[0])->describe()); });
  define(exports, "createDevice", [](Call call) {
    const bool shared = call[2].ToBoolean();
    return wrapLater(call.Env(),
                     [physical = *unwrap<PhysicalDevice>(call[0]), config = toDeviceConfig(call[1]), shared] {
                       vulkan::Submission::reapAbandoned();
                       return shared ? Device::shared(physical, config) : std::make_shared<Device>(physical, config);
                     });
  });
  define(exports, "isDeviceLost",
         [](Call call) { return Napi::Boolean::New(call.Env(), unwrap<Device>(call[0])->health() != VK_SUCCESS); });
  define(exports, "closeInBackground", [](Call call) {
    const auto worker = Worker::start(call.Env());
    return worker->run(call.Env(),
                       [object = std::move(slotOf(call[0]).object)](const std::atomic<bool>&) { return Finish{}; });
  });
}

}  // namespace vkof::addon
