#include "addon/cpu_exports.h"

#include <algorithm>
#include <bit>
#include <memory>
#include <vector>

#include "addon/arguments.h"
#include "addon/handles.h"
#include "addon/pool_jobs.h"
#include "addon/result_memory.h"
#include "cpu/dense.h"
#include "cpu/estimator.h"
#include "cpu/kernels.h"
#include "cpu/process_pool.h"
#include "cpu/regrid.h"
#include "cpu/vectors.h"

namespace vkof::addon {

namespace {

constexpr int kMaxSide = 16384;
constexpr size_t kMaxPixels = size_t{1} << 26;
constexpr int kMaxThreads = 1024;

struct Engine {
  cpu::Settings settings;
  std::shared_ptr<cpu::Estimator> estimator;
  std::shared_ptr<SerialJobs> jobs;
};

struct FrameSlot {
  std::weak_ptr<cpu::Estimator> owner;
  std::shared_ptr<cpu::Pyramid> pyramid;
};

size_t cellCount(int width, int height, int grid) {
  return static_cast<size_t>(cpu::divideUp(width, grid)) * cpu::divideUp(height, grid);
}

int toGrid(const Napi::Value& value) {
  const auto grid = static_cast<unsigned>(toInteger(value, 1, 8));
  require(value.Env(), std::has_single_bit(grid), "a grid must be 1, 2, 4 or 8");
  return static_cast<int>(grid);
}

// The width, height and grid that start at argument `first`.
cpu::Settings toShape(const Napi::CallbackInfo& info, size_t first) {
  const cpu::Settings shape{static_cast<int>(toInteger(info[first], 1, kMaxSide)),
                            static_cast<int>(toInteger(info[first + 1], 1, kMaxSide)), toGrid(info[first + 2])};
  require(info.Env(), cellCount(shape.width, shape.height, 1) <= kMaxPixels, "a frame has too many pixels");
  return shape;
}

std::span<float> toVectors(const Napi::Value& value, const cpu::Settings& frame, int grid) {
  const auto vectors = toFloats(value);
  require(value.Env(), vectors.size() == 2 * cellCount(frame.width, frame.height, grid), "a field has the wrong size");
  return vectors;
}

std::shared_ptr<cpu::Pyramid> toPyramid(const Napi::Value& value, const Engine& engine) {
  const auto slot = unwrap<FrameSlot>(value);
  require(value.Env(), slot->owner.lock() == engine.estimator, "a frame belongs to another engine");
  return slot->pyramid;
}

Napi::Value createEngine(const Napi::CallbackInfo& info) {
  cpu::Settings settings = toShape(info, 0);
  settings.level = static_cast<cpu::Level>(toInteger(info[3], 0, static_cast<int>(cpu::Level::fast)));
  settings.threads = static_cast<int>(toInteger(info[4], 1, kMaxThreads));
  Engine engine{settings, std::make_shared<cpu::Estimator>(settings), std::make_shared<SerialJobs>()};
  return wrap(info.Env(), std::make_shared<Engine>(std::move(engine)));
}

Napi::Value createFrame(const Napi::CallbackInfo& info) {
  const auto estimator = unwrap<Engine>(info[0])->estimator;
  return wrap(info.Env(), std::make_shared<FrameSlot>(FrameSlot{estimator, estimator->makePyramid()}));
}

void loadFrame(const Napi::CallbackInfo& info) {
  const auto engine = unwrap<Engine>(info[0]);
  const auto pyramid = toPyramid(info[1], *engine);
  const cpu::FrameView frame = toFrame(info[2]);
  const bool fits = frame.width == engine->settings.width && frame.height == engine->settings.height;
  require(info.Env(), fits, "a frame has the wrong size");
  engine->estimator->load(frame, *pyramid);
}

// Defined rather than assigned, so that no setter on a prototype sees an array before it is filled.
template <typename T>
T* addArray(Napi::Object maps, const char* name, size_t count) {
  auto array = newUninitializedArray<T>(maps.Env(), count);
  maps.DefineProperty(Napi::PropertyDescriptor::Value(name, array, napi_default_jsproperty));
  return array.Data();
}

Napi::Value estimate(const Napi::CallbackInfo& info) {
  const auto engine = unwrap<Engine>(info[0]);
  const auto first = toPyramid(info[1], *engine);
  const auto second = toPyramid(info[2], *engine);
  const auto options = toObject(info[3]);
  const auto flag = [&](const char* name) { return options.Get(name).ToBoolean().Value(); };
  const bool backward = flag("backward");
  const bool cost = flag("cost");
  cpu::Request request;
  request.temporalHints = flag("temporalHints");
  std::vector<float> hint;
  if (const Napi::Value given = options.Get("hint"); !isAbsent(given)) {
    request.hintGrid = toGrid(options.Get("hintGrid"));
    const auto vectors = toVectors(given, engine->settings, request.hintGrid);
    hint.assign(vectors.begin(), vectors.end());
  }

  const size_t cells = cellCount(engine->settings.width, engine->settings.height, engine->settings.grid);
  const auto maps = Napi::Object::New(info.Env());
  request.forward = addArray<float>(maps, "forward", 2 * cells);
  if (backward) request.backward = addArray<float>(maps, "backward", 2 * cells);
  if (cost) request.forwardCost = addArray<uint8_t>(maps, "forwardCost", cells);
  if (cost && backward) request.backwardCost = addArray<uint8_t>(maps, "backwardCost", cells);

  auto work = [estimator = engine->estimator, first, second, request,
               hint = std::move(hint)](const std::atomic<bool>& stopping) mutable {
    request.hint = hint.empty() ? nullptr : hint.data();
    request.cancelled = &stopping;
    estimator->estimate(*first, *second, request);
    return Finish();
  };
  return engine->jobs->run(info.Env(), std::move(work), maps);
}

Napi::Value upsampleVectors(const Napi::CallbackInfo& info) {
  const cpu::Settings shape = toShape(info, 1);
  const Napi::Value target = isAbsent(info[4])
                                 ? newUninitializedArray<float>(info.Env(), 2 * cellCount(shape.width, shape.height, 1))
                                 : info[4];
  cpu::upsampleVectors(toVectors(info[0], shape, shape.grid).data(), shape.width, shape.height, shape.grid,
                       toVectors(target, shape, 1).data(), Environment::of(info.Env()).rowThreads());
  return target;
}

Napi::Value regridVectors(const Napi::CallbackInfo& info) {
  const cpu::Settings shape = toShape(info, 1);
  const int targetGrid = toGrid(info[4]);
  auto result = newUninitializedArray<float>(info.Env(), 2 * cellCount(shape.width, shape.height, targetGrid));
  cpu::regridVectors(toVectors(info[0], shape, shape.grid).data(), shape.width, shape.height, shape.grid, targetGrid,
                     result.Data(), Environment::of(info.Env()).rowThreads());
  return result;
}

template <typename T>
Napi::Value repeatCost(const Napi::Value& cost, const cpu::Settings& shape) {
  auto result = newUninitializedArray<T>(cost.Env(), cellCount(shape.width, shape.height, 1));
  const auto bytes = toBytes(cost);
  const bool fits = bytes.size() == cellCount(shape.width, shape.height, shape.grid) * sizeof(T);
  require(cost.Env(), fits, "a cost map has the wrong size");
  cpu::repeatCells(reinterpret_cast<const T*>(bytes.data()), shape.width, shape.height, shape.grid, result.Data());
  return result;
}

Napi::Value upsampleCost(const Napi::CallbackInfo& info) {
  const cpu::Settings shape = toShape(info, 1);
  require(info.Env(), info[0].IsTypedArray(), "expected a typed array");
  const napi_typedarray_type type = info[0].As<Napi::TypedArray>().TypedArrayType();
  if (type == napi_uint8_array) return repeatCost<uint8_t>(info[0], shape);
  if (type == napi_uint16_array) return repeatCost<uint16_t>(info[0], shape);
  require(info.Env(), type == napi_uint32_array, "expected an unsigned typed array");
  return repeatCost<uint32_t>(info[0], shape);
}

Napi::Value dominantMotion(const Napi::CallbackInfo& info) {
  const auto vectors = toFloats(info[0]);
  const auto motion = cpu::dominantMotion(vectors.data(), vectors.size() / 2);
  auto pair = Napi::Array::New(info.Env(), 2);
  for (uint32_t axis = 0; axis < 2; ++axis) pair.Set(axis, motion[axis]);
  return pair;
}

void configureJobs(const Napi::CallbackInfo& info) {
  cpu::ProcessPool::instance().setLimit(toInteger(info[0], 1, INT32_MAX));
  require(info.Env(), info[1].IsFunction(), "expected a function");
  Environment::of(info.Env()).settleThrough(info[1].As<Napi::Function>());
}

void recycle(const Napi::CallbackInfo& info) {
  require(info.Env(), info[0].IsArrayBuffer(), "expected an ArrayBuffer");
  Environment::of(info.Env()).spareBuffers().add(info[0].As<Napi::ArrayBuffer>());
}

}  // namespace

Napi::Object cpuExports(Napi::Env env) {
  const auto exports = Napi::Object::New(env);
  define(exports, "instructionSet",
         [](const Napi::CallbackInfo& info) { return Napi::String::New(info.Env(), cpu::bestKernels().name); });
  define(exports, "configureJobs", configureJobs);
  define(exports, "recycle", recycle);
  define(exports, "createEngine", createEngine);
  define(exports, "createFrame", createFrame);
  define(exports, "loadFrame", loadFrame);
  define(exports, "estimate", estimate);
  define(exports, "upsampleVectors", upsampleVectors);
  define(exports, "regridVectors", regridVectors);
  define(exports, "upsampleCost", upsampleCost);
  define(exports, "dominantMotion", dominantMotion);
  return exports;
}

}  // namespace vkof::addon
