#pragma once

#include <napi.h>

#include <cstdint>
#include <span>
#include <type_traits>
#include <vector>

#include "addon/environment.h"
#include "cpu/pixels.h"

// TypeScript has checked every argument already. These throw a TypeError only to keep a direct call memory-safe.
namespace vkof::addon {

void require(const Napi::Env& env, bool condition, const char* message);

inline bool isAbsent(const Napi::Value& value) { return value.IsUndefined() || value.IsNull(); }

// A whole number from `min` to `max`.
int64_t toInteger(const Napi::Value& value, int64_t min, int64_t max);
inline uint32_t toUint32(const Napi::Value& value) { return static_cast<uint32_t>(toInteger(value, 0, UINT32_MAX)); }
inline int32_t toInt32(const Napi::Value& value) {
  return static_cast<int32_t>(toInteger(value, INT32_MIN, INT32_MAX));
}
// A BigInt, or a safe integer.
uint64_t toUint64(const Napi::Value& value);
Napi::Object toObject(const Napi::Value& value);

// The bytes of any typed array, valid until a script next runs. A detached array has none.
std::span<uint8_t> toBytes(const Napi::Value& value);
std::span<float> toFloats(const Napi::Value& value);

// A CheckedFrame with its format by name. Its pixels are valid until a script next runs, so read this argument last.
cpu::FrameView toFrame(const Napi::Value& value);
cpu::PixelFormat toPixelFormat(const Napi::Value& value);

// Each element of an array, through `convert`.
template <typename Convert>
auto toVector(const Napi::Value& value, Convert convert) {
  require(value.Env(), value.IsArray(), "expected an array");
  const auto array = value.As<Napi::Array>();
  std::vector<std::invoke_result_t<Convert, Napi::Value>> items;
  for (uint32_t index = 0, count = array.Length(); index < count; index++) items.push_back(convert(array.Get(index)));
  return items;
}

// Exports `function`, turning whatever it throws into a JavaScript error.
template <typename Function>
void define(Napi::Object exports, const char* name, Function function) {
  const auto guarded = [function](const Napi::CallbackInfo& info) -> Napi::Value {
    try {
      if constexpr (std::is_void_v<std::invoke_result_t<Function, const Napi::CallbackInfo&>>) {
        function(info);
        return info.Env().Undefined();
      } else {
        return function(info);
      }
    } catch (...) {
      throw Environment::of(info.Env()).toError(info.Env(), std::current_exception());
    }
  };
  exports.Set(name, Napi::Function::New(exports.Env(), guarded, name));
}

}  // namespace vkof::addon
