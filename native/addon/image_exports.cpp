#include "addon/image_exports.h"

#include <initializer_list>

#include "addon/arguments.h"
#include "addon/pool_jobs.h"
#include "image/canvas.h"
#include "image/samples.h"

namespace vkof::addon {

namespace {

constexpr int kMaxSide = 16384;
constexpr int kMaxChannels = 4;

template <typename T>
image::Samples viewAs(std::span<uint8_t> bytes) {
  return std::span(reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T));
}

image::Samples toSamples(const Napi::Value& value) {
  const auto bytes = toBytes(value);
  switch (value.As<Napi::TypedArray>().TypedArrayType()) {
    case napi_int8_array:
      return viewAs<int8_t>(bytes);
    case napi_uint16_array:
      return viewAs<uint16_t>(bytes);
    case napi_int16_array:
      return viewAs<int16_t>(bytes);
    case napi_uint32_array:
      return viewAs<uint32_t>(bytes);
    case napi_int32_array:
      return viewAs<int32_t>(bytes);
    case napi_biguint64_array:
      return viewAs<uint64_t>(bytes);
    case napi_bigint64_array:
      return viewAs<int64_t>(bytes);
    case napi_float32_array:
      return viewAs<float>(bytes);
    case napi_float64_array:
      return viewAs<double>(bytes);
    default:
      return viewAs<uint8_t>(bytes);
  }
}

size_t countOf(const image::Samples& samples) {
  return std::visit([](auto typed) { return typed.size(); }, samples);
}

size_t toSize(const Napi::Value& value, int64_t min, int64_t max = kMaxSide) {
  return static_cast<size_t>(toInteger(value, min, max));
}

double toDouble(const Napi::Value& value) {
  require(value.Env(), value.IsNumber(), "expected a number");
  return value.As<Napi::Number>().DoubleValue();
}

Napi::Object objectOf(Napi::Env env, std::initializer_list<std::pair<const char*, Napi::Value>> properties) {
  const auto object = Napi::Object::New(env);
  for (const auto& [name, value] : properties) {
    object.DefineProperty(Napi::PropertyDescriptor::Value(name, value, napi_default_jsproperty));
  }
  return object;
}

Napi::Value measureBand(const Napi::CallbackInfo& info) {
  const image::Shape shape{static_cast<int>(toSize(info[1], 1)), static_cast<int>(toSize(info[2], 1)),
                           static_cast<int>(toSize(info[3], 1, kMaxChannels))};
  const auto samples = toSamples(info[0]);
  const size_t count = static_cast<size_t>(shape.width) * shape.height * shape.channels;
  require(info.Env(), countOf(samples) == count, "the samples have the wrong size");
  const auto work = [samples, shape](const std::atomic<bool>&) -> Finish {
    return [band = image::measureBand(samples, shape)](Napi::Env env) -> Napi::Value {
      if (!band) return env.Undefined();
      return objectOf(env, {{"low", Napi::Number::New(env, band->low)},
                            {"high", Napi::Number::New(env, band->high)},
                            {"isNoise", Napi::Boolean::New(env, band->isNoise)}});
    };
  };
  return runOnPool(info.Env(), work, info[0]);
}

Napi::Value mapToBytes(const Napi::CallbackInfo& info) {
  const double black = toDouble(info[1]);
  const double white = toDouble(info[2]);
  const auto samples = toSamples(info[0]);
  const auto bytes = toBytes(info[3]);
  require(info.Env(), bytes.size() == countOf(samples), "the target has the wrong size");
  const auto work = [=](const std::atomic<bool>&) -> Finish {
    const auto clipped = static_cast<double>(image::mapToBytes(samples, black, white, bytes.data()));
    return [clipped](Napi::Env env) { return Napi::Number::New(env, clipped); };
  };
  return runOnPool(info.Env(), work, objectOf(info.Env(), {{"samples", info[0]}, {"bytes", info[3]}}));
}

Napi::Value unpackSamples(const Napi::CallbackInfo& info) {
  const size_t bits = toSize(info[1], 1, 16);
  const size_t rowSamples = toSize(info[2], 1, int64_t{kMaxSide} * kMaxChannels);
  const size_t rows = toSize(info[3], 1);
  const auto packed = toBytes(info[0]);
  const auto target = toBytes(info[4]);
  const bool fits = packed.size() == (rowSamples * bits + 7) / 8 * rows && target.size() == 2 * rowSamples * rows &&
                    info[4].As<Napi::TypedArray>().TypedArrayType() == napi_uint16_array;
  require(info.Env(), fits, "the samples have the wrong size");
  const auto work = [=](const std::atomic<bool>&) {
    image::unpackSamples(packed.data(), static_cast<int>(bits), rowSamples, rows,
                         reinterpret_cast<uint16_t*>(target.data()));
    return Finish();
  };
  return runOnPool(info.Env(), work, objectOf(info.Env(), {{"packed", info[0]}, {"target", info[4]}}));
}

Napi::Value widenHalves(const Napi::CallbackInfo& info) {
  const auto samples = toSamples(info[0]);
  const auto* halves = std::get_if<std::span<const uint16_t>>(&samples);
  const auto target = toFloats(info[1]);
  require(info.Env(), halves != nullptr && halves->size() == target.size(), "the samples have the wrong size");
  const auto work = [source = *halves, target](const std::atomic<bool>&) {
    image::widenHalves(source, target.data());
    return Finish();
  };
  return runOnPool(info.Env(), work, objectOf(info.Env(), {{"halves", info[0]}, {"target", info[1]}}));
}

Napi::Value drawPatch(const Napi::CallbackInfo& info) {
  const size_t width = toSize(info[1], 1);
  const auto fields = toObject(info[2]);
  const image::Rectangle area{toSize(fields.Get("x"), 0), toSize(fields.Get("y"), 0), toSize(fields.Get("width"), 1),
                              toSize(fields.Get("height"), 1)};
  const bool blends = info[4].ToBoolean();
  const auto canvas = toBytes(info[0]);
  const auto patch = isAbsent(info[3]) ? std::span<uint8_t>() : toBytes(info[3]);
  const bool fits = area.x + area.width <= width && (area.y + area.height) * width * 4 <= canvas.size() &&
                    (patch.data() == nullptr || patch.size() == area.width * area.height * 4);
  require(info.Env(), fits, "a patch does not fit its canvas");
  const auto work = [=](const std::atomic<bool>&) {
    image::drawPatch(canvas.data(), width, area, patch.data(), blends);
    return Finish();
  };
  return runOnPool(info.Env(), work, objectOf(info.Env(), {{"canvas", info[0]}, {"patch", info[3]}}));
}

}  // namespace

Napi::Object imageExports(Napi::Env env) {
  const auto exports = Napi::Object::New(env);
  define(exports, "measureBand", measureBand);
  define(exports, "mapToBytes", mapToBytes);
  define(exports, "expandLuma", [](const Napi::CallbackInfo& info) { image::expandLuma(toBytes(info[0])); });
  define(exports, "unpackSamples", unpackSamples);
  define(exports, "widenHalves", widenHalves);
  define(exports, "drawPatch", drawPatch);
  return exports;
}

}  // namespace vkof::addon
