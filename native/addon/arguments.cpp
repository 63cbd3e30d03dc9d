#include "addon/arguments.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>

namespace vkof::addon {

namespace {

constexpr int kMaxFrameSide = 16384;
constexpr int64_t kMaxSafeInteger = (int64_t{1} << 53) - 1;

}  // namespace

void require(const Napi::Env& env, bool condition, const char* message) {
  if (!condition) throw Napi::TypeError::New(env, message);
}

int64_t toInteger(const Napi::Value& value, int64_t min, int64_t max) {
  require(value.Env(), value.IsNumber(), "expected a number");
  const double number = value.As<Napi::Number>().DoubleValue();
  const bool inRange = number >= static_cast<double>(min) && number <= static_cast<double>(max);
  require(value.Env(), inRange && number == std::floor(number), "an integer is out of range");
  return static_cast<int64_t>(number);
}

uint64_t toUint64(const Napi::Value& value) {
  if (!value.IsBigInt()) return static_cast<uint64_t>(toInteger(value, 0, kMaxSafeInteger));
  bool lossless = false;
  const uint64_t number = value.As<Napi::BigInt>().Uint64Value(&lossless);
  require(value.Env(), lossless, "an integer is out of range");
  return number;
}

Napi::Object toObject(const Napi::Value& value) {
  require(value.Env(), value.IsObject(), "expected an object");
  return value.As<Napi::Object>();
}

std::span<uint8_t> toBytes(const Napi::Value& value) {
  require(value.Env(), value.IsTypedArray(), "expected a typed array");
  // Asked of the view, not of its buffer, which may be a SharedArrayBuffer.
  void* data = nullptr;
  size_t length = 0;
  napi_get_typedarray_info(value.Env(), value, nullptr, &length, &data, nullptr, nullptr);
  if (data == nullptr) return {};
  return {static_cast<uint8_t*>(data), length * value.As<Napi::TypedArray>().ElementSize()};
}

std::span<float> toFloats(const Napi::Value& value) {
  const auto bytes = toBytes(value);
  require(value.Env(), value.As<Napi::TypedArray>().TypedArrayType() == napi_float32_array, "expected a Float32Array");
  return {reinterpret_cast<float*>(bytes.data()), bytes.size() / sizeof(float)};
}

cpu::PixelFormat toPixelFormat(const Napi::Value& value) {
  static constexpr std::array<std::string_view, 7> kNames = {"gray", "rgb", "bgr", "rgba", "bgra", "nv12", "i420"};
  require(value.Env(), value.IsString(), "expected a pixel format");
  const auto index = std::find(kNames.begin(), kNames.end(), value.As<Napi::String>().Utf8Value()) - kNames.begin();
  require(value.Env(), index < std::ssize(kNames), "unknown pixel format");
  return static_cast<cpu::PixelFormat>(index);
}

cpu::FrameView toFrame(const Napi::Value& value) {
  const auto object = toObject(value);
  cpu::FrameView frame;
  frame.width = static_cast<int>(toInteger(object.Get("width"), 1, kMaxFrameSide));
  frame.height = static_cast<int>(toInteger(object.Get("height"), 1, kMaxFrameSide));
  frame.format = toPixelFormat(object.Get("format"));
  const auto row = static_cast<int64_t>(cpu::rowBytes(frame.format, frame.width));
  frame.stride = static_cast<size_t>(toInteger(object.Get("stride"), row, INT32_MAX));
  const auto bytes = toBytes(object.Get("data"));
  const size_t needed = cpu::frameBytes(frame.format, frame.width, frame.height, frame.stride);
  require(value.Env(), bytes.size() >= needed, "a frame's data is too short");
  frame.data = bytes.data();
  return frame;
}

}  // namespace vkof::addon
