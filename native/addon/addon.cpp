#include <napi.h>

#include "addon/arguments.h"
#include "addon/cpu_exports.h"
#include "addon/encode_exports.h"
#include "addon/environment.h"
#include "addon/handles.h"
#include "addon/image_exports.h"
#include "addon/pipe_exports.h"
#include "addon/score_exports.h"
#include "addon/vulkan_exports.h"

namespace vkof::addon {

namespace {

Napi::Object vulkanExports(Napi::Env env) {
  const auto exports = Napi::Object::New(env);
  defineDeviceFunctions(exports);
  defineResourceFunctions(exports);
  defineCommandFunctions(exports);
  defineOpticalFlowFunctions(exports);
  defineDataGraphFunctions(exports);
  return exports;
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(new Environment(env));
  define(exports, "setErrorFactory", [](const Napi::CallbackInfo& info) {
    require(info.Env(), info[0].IsFunction(), "expected a function");
    Environment::of(info.Env()).setErrorFactory(info[0].As<Napi::Function>());
  });
  define(exports, "close", [](const Napi::CallbackInfo& info) { closeHandle(info[0]); });
  define(exports, "shutdown", [](const Napi::CallbackInfo& info) { Environment::of(info.Env()).shutdown(); });
  exports.Set("cpu", cpuExports(env));
  exports.Set("image", imageExports(env));
  exports.Set("encode", encodeExports(env));
  exports.Set("pipe", pipeExports(env));
  exports.Set("score", scoreExports(env));
  exports.Set("vulkan", vulkanExports(env));
  return exports;
}

}  // namespace

NODE_API_MODULE(vk_optical_flow, initialize)

}  // namespace vkof::addon
