#include "addon/cpu_exports.h"

#include <memory>
#include <vector>

#include "addon/arguments.h"
#include "addon/field_exports.h"
#include "addon/handles.h"
#include "addon/pool_jobs.h"
#include "addon/result_memory.h"
#include "addon/shapes.h"
#include "cpu/estimator.h"
#include "cpu/kernels.h"
#include "cpu/process_pool.h"

namespace vkof::addon {

namespace {

constexpr int kMaxThreads = 1024;

struct Engine {
  Shape shape;
  std::shared_ptr<cpu::Estimator> estimator;
  std::shared_ptr<SerialJobs> jobs;
};

struct FrameSlot {
  std::weak_ptr<cpu::Estimator> owner;
  std::shared_ptr<cpu::Pyramid> pyramid;
};

std::shared_ptr<cpu::Pyramid> toPyramid(const Napi::Value& value, const Engine& engine) {
  const auto slot = unwrap<FrameSlot>(value);
  require(value.Env(), slot->owner.lock() == engine.estimator, "a frame belongs to another engine");
  return slot->pyramid;
}

Napi::Value createEngine(const Napi::CallbackInfo& info) {
  const Shape shape = toShape(info, 0);
  cpu::Settings settings{shape.width, shape.height, shape.grid};
  settings.level = static_cast<cpu::Level>(toInteger(info[3], 0, static_cast<int>(cpu::Level::fast)));
  settings.threads = static_cast<int>(toInteger(info[4], 1, kMaxThreads));
  Engine engine{shape, std::make_shared<cpu::Estimator>(settings), std::make_shared<SerialJobs>()};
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
  const bool fits = frame.width == engine->shape.width && frame.height == engine->shape.height;
  require(info.Env(), fits, "a frame has the wrong size");
  engine->estimator->load(frame, *pyramid);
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
    const auto vectors = toVectors(given, engine->shape.atGrid(request.hintGrid));
    hint.assign(vectors.begin(), vectors.end());
  }

  const size_t cells = engine->shape.cells();
  const auto maps = Napi::Object::New(info.Env());
  request.forward = addResultArray<float>(maps, "forward", 2 * cells);
  if (backward) request.backward = addResultArray<float>(maps, "backward", 2 * cells);
  if (cost) request.forwardCost = addResultArray<uint8_t>(maps, "forwardCost", cells);
  if (cost && backward) request.backwardCost = addResultArray<uint8_t>(maps, "backwardCost", cells);

  auto work = [estimator = engine->estimator, first, second, request,
               hint = std::move(hint)](const std::atomic<bool>& stopping) mutable {
    request.hint = hint.empty() ? nullptr : hint.data();
    request.cancelled = &stopping;
    estimator->estimate(*first, *second, request);
    return Finish();
  };
  return engine->jobs->run(info.Env(), std::move(work), maps);
}

void configureJobs(const Napi::CallbackInfo& info) {
  cpu::ProcessPool::instance().setLimit(toInteger(info[0], 1, INT32_MAX));
  require(info.Env(), info[1].IsFunction(), "expected a function");
  Environment::of(info.Env()).settleThrough(info[1].As<Napi::Function>());
}

Napi::Value keepResultMemory(const Napi::CallbackInfo& info) {
  std::weak_ptr<TrimGuard>& shared = Environment::of(info.Env()).trimGuard();
  auto guard = shared.lock();
  if (!guard) shared = guard = std::make_shared<TrimGuard>();
  return wrap(info.Env(), std::move(guard));
}

void recycle(const Napi::CallbackInfo& info) {
  require(info.Env(), info[0].IsArrayBuffer(), "expected an ArrayBuffer");
  Environment::of(info.Env()).spareBuffers().add(info[0].As<Napi::ArrayBuffer>());
}

}  // namespace

Napi::Object cpuExports(Napi::Env env) {
  const auto exports = Napi::Object::New(env);
  define(exports, "limitInstructionSet",
         [](const Napi::CallbackInfo& info) { cpu::limitKernels(info[0].ToString().Utf8Value()); });
  define(exports, "instructionSet",
         [](const Napi::CallbackInfo& info) { return Napi::String::New(info.Env(), cpu::bestKernels().name); });
  define(exports, "configureJobs", configureJobs);
  define(exports, "keepResultMemory", keepResultMemory);
  define(exports, "recycle", recycle);
  define(exports, "createEngine", createEngine);
  define(exports, "createFrame", createFrame);
  define(exports, "loadFrame", loadFrame);
  define(exports, "estimate", estimate);
  defineFieldFunctions(exports);
  return exports;
}

}  // namespace vkof::addon
