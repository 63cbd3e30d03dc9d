#include "addon/field_exports.h"

#include <memory>

#include "addon/arguments.h"
#include "addon/handles.h"
#include "addon/pool_jobs.h"
#include "addon/result_memory.h"
#include "addon/shapes.h"
#include "cpu/dense.h"
#include "cpu/occlusions.h"
#include "cpu/regrid.h"
#include "cpu/vectors.h"
#include "cpu/warp.h"

namespace vkof::addon {

namespace {

// The most threads that share one warp, or one search for occlusions.
constexpr int kThreadsPerJob = 8;

Napi::Value upsampleVectors(const Napi::CallbackInfo& info) {
  const Shape shape = toShape(info, 1);
  const Napi::Value target =
      isAbsent(info[4]) ? newUninitializedArray<float>(info.Env(), 2 * shape.atGrid(1).cells()) : info[4];
  cpu::upsampleVectors(toVectors(info[0], shape).data(), shape.width, shape.height, shape.grid,
                       toVectors(target, shape.atGrid(1)).data(), Environment::of(info.Env()).rowThreads());
  return target;
}

Napi::Value regridVectors(const Napi::CallbackInfo& info) {
  const Shape shape = toShape(info, 1);
  const Shape wanted = shape.atGrid(toGrid(info[4]));
  const int allRows = cpu::divideUp(wanted.height, wanted.grid);
  const cpu::Rows rows{isAbsent(info[5]) ? 0 : static_cast<int>(toInteger(info[5], 0, allRows)),
                       isAbsent(info[6]) ? allRows : static_cast<int>(toInteger(info[6], 0, allRows))};
  const Napi::Value target = isAbsent(info[7]) ? newUninitializedArray<float>(info.Env(), 2 * wanted.cells()) : info[7];
  cpu::regridVectors(toVectors(info[0], shape).data(), shape.width, shape.height, shape.grid, wanted.grid, rows,
                     toVectors(target, wanted).data());
  return target;
}

template <typename T>
Napi::Value repeatCost(const Napi::Value& cost, const Shape& shape) {
  auto result = newUninitializedArray<T>(cost.Env(), shape.atGrid(1).cells());
  const auto bytes = toBytes(cost);
  require(cost.Env(), bytes.size() == shape.cells() * sizeof(T), "a cost map has the wrong size");
  cpu::repeatCells(reinterpret_cast<const T*>(bytes.data()), shape.width, shape.height, shape.grid, result.Data());
  return result;
}

Napi::Value upsampleCost(const Napi::CallbackInfo& info) {
  const Shape shape = toShape(info, 1);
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

// Memory that no script can free, for another thread to read.
struct Copy {
  explicit Copy(size_t bytes) : data(new uint8_t[bytes]), size(bytes) {}
  [[nodiscard]] const float* floats() const { return reinterpret_cast<const float*>(data.get()); }

  std::unique_ptr<uint8_t[]> data;
  size_t size;
};

Napi::Value createCopy(const Napi::CallbackInfo& info) {
  return wrap(info.Env(), std::make_shared<Copy>(toUint64(info[0])));
}

void fillCopy(const Napi::CallbackInfo& info) {
  const auto copy = unwrap<Copy>(info[0]);
  const int64_t end = toInteger(info[3], 0, static_cast<int64_t>(copy->size));
  const int64_t begin = toInteger(info[2], 0, end);
  const auto source = toBytes(info[1]);
  require(info.Env(), std::ssize(source) >= end, "an array is too short");
  cpu::copyBytes(source.data() + begin, end - begin, copy->data.get() + begin);
}

std::shared_ptr<Copy> toCopy(const Napi::Value& value, size_t bytes) {
  auto copy = unwrap<Copy>(value);
  require(value.Env(), copy->size == bytes, "a copy has the wrong size");
  return copy;
}

std::shared_ptr<Copy> toFieldCopy(const Napi::Value& value, const Shape& shape) {
  return toCopy(value, 2 * sizeof(float) * shape.cells());
}

Napi::Value warp(const Napi::CallbackInfo& info) {
  const Shape shape = toShape(info, 1);
  const auto field = toFieldCopy(info[0], shape);
  const cpu::PixelFormat format = toPixelFormat(info[5]);
  const size_t row = cpu::rowBytes(format, shape.width);
  const auto stride = static_cast<size_t>(toInteger(info[6], static_cast<int64_t>(row), INT32_MAX));
  const auto pixels = toCopy(info[4], cpu::frameBytes(format, shape.width, shape.height, stride));
  auto result = newUninitializedArray<uint8_t>(info.Env(), cpu::frameBytes(format, shape.width, shape.height, row));
  // Chosen here, as it reads the environment, which a script may change while the job runs.
  const cpu::Kernels* kernels = &cpu::bestKernels();
  auto work = [=, out = result.Data()](const std::atomic<bool>&) {
    cpu::ThreadPool threads(kThreadsPerJob);
    cpu::warp({pixels->data.get(), shape.width, shape.height, stride, format}, field->floats(), shape.grid, out,
              *kernels, threads);
    return Finish();
  };
  return runOnPool(info.Env(), std::move(work), result);
}

Napi::Value findOcclusions(const Napi::CallbackInfo& info) {
  const Shape shape = toShape(info, 1);
  const auto forward = toFieldCopy(info[0], shape);
  const int backwardGrid = toGrid(info[5]);
  const auto backward = toFieldCopy(info[4], shape.atGrid(backwardGrid));
  auto result = newUninitializedArray<uint8_t>(info.Env(), shape.cells());
  auto work = [=, out = result.Data()](const std::atomic<bool>&) {
    cpu::ThreadPool threads(kThreadsPerJob);
    cpu::findOcclusions({forward->floats(), shape.grid}, {backward->floats(), backwardGrid}, shape.width, shape.height,
                        out, threads);
    return Finish();
  };
  return runOnPool(info.Env(), std::move(work), result);
}

}  // namespace

void defineFieldFunctions(Napi::Object exports) {
  define(exports, "upsampleVectors", upsampleVectors);
  define(exports, "regridVectors", regridVectors);
  define(exports, "upsampleCost", upsampleCost);
  define(exports, "dominantMotion", dominantMotion);
  define(exports, "createCopy", createCopy);
  define(exports, "fillCopy", fillCopy);
  define(exports, "warp", warp);
  define(exports, "findOcclusions", findOcclusions);
}

}  // namespace vkof::addon
