#pragma once

#include <napi.h>

#include <memory>
#include <utility>

#include "addon/arguments.h"
#include "addon/handles.h"
#include "addon/worker.h"
#include "vulkan/physical_device.h"

// The functions of lib/addon/vulkan.ts, and the conversions that they share.
namespace vkof::addon {

void defineDeviceFunctions(Napi::Object exports);
void defineResourceFunctions(Napi::Object exports);
void defineCommandFunctions(Napi::Object exports);
void defineOpticalFlowFunctions(Napi::Object exports);
void defineDataGraphFunctions(Napi::Object exports);

using Call = const Napi::CallbackInfo&;

template <typename Enumeration>
Enumeration toEnum(const Napi::Value& value) {
  return static_cast<Enumeration>(toInteger(value, 0, INT32_MAX));
}

template <typename T, typename... Arguments>
Napi::Value wrapNew(Napi::Env env, Arguments&&... arguments) {
  return wrap(env, std::make_shared<T>(std::forward<Arguments>(arguments)...));
}

// Runs `create`, which may take long, on a thread of its own, and resolves with a handle to what it returns.
template <typename Create>
Napi::Promise wrapLater(Napi::Env env, Create create) {
  return Worker::start(env)->run(env, [create](const std::atomic<bool>&) -> Finish {
    return [object = create()](Napi::Env later) { return wrap(later, object); };
  });
}

template <typename Items, typename Convert>
Napi::Array toArray(Napi::Env env, const Items& items, Convert convert) {
  auto array = Napi::Array::New(env);
  for (const auto& item : items) array.Set(array.Length(), convert(item));
  return array;
}

template <typename FormatProperties>
Napi::Array fromFormats(Napi::Env env, const std::vector<FormatProperties>& formats) {
  return toArray(env, formats, [](const FormatProperties& item) { return static_cast<uint32_t>(item.format); });
}

// The members that NVIDIA's and ARM's limits have in common.
template <typename Limits>
Napi::Object fromFlowLimits(Napi::Env env, const Limits& limits) {
  auto object = Napi::Object::New(env);
  object.Set("supportedOutputGridSizes", limits.supportedOutputGridSizes);
  object.Set("supportedHintGridSizes", limits.supportedHintGridSizes);
  object.Set("hintSupported", limits.hintSupported != 0);
  object.Set("costSupported", limits.costSupported != 0);
  object.Set("minWidth", limits.minWidth);
  object.Set("minHeight", limits.minHeight);
  object.Set("maxWidth", limits.maxWidth);
  object.Set("maxHeight", limits.maxHeight);
  return object;
}

// NVIDIA's and ARM's create infos have the same members.
template <typename Info>
Info toFlowCreateInfo(VkStructureType type, const Napi::Value& value) {
  const auto object = toObject(value);
  return {.sType = type,
          .width = toUint32(object.Get("width")),
          .height = toUint32(object.Get("height")),
          .imageFormat = toEnum<VkFormat>(object.Get("imageFormat")),
          .flowVectorFormat = toEnum<VkFormat>(object.Get("flowVectorFormat")),
          .costFormat = toEnum<VkFormat>(object.Get("costFormat")),
          .outputGridSize = toUint32(object.Get("outputGridSize")),
          .hintGridSize = toUint32(object.Get("hintGridSize")),
          .performanceLevel = toEnum<decltype(Info::performanceLevel)>(object.Get("performanceLevel")),
          .flags = toUint32(object.Get("flags"))};
}

Napi::Object fromRequirements(Napi::Env env, const VkMemoryRequirements& requirements);

}  // namespace vkof::addon
