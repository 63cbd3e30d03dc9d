#include <napi.h>

#include "addon/arguments.h"
#include "addon/environment.h"
#include "addon/handles.h"
#if __has_include("addon/cpu_exports.h")
#include "addon/cpu_exports.h"
#define VKOF_HAS_CPU
#endif

namespace vkof::addon {

namespace {

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(new Environment(env));
  define(exports, "setErrorFactory", [](const Napi::CallbackInfo& info) {
    require(info.Env(), info[0].IsFunction(), "expected a function");
    Environment::of(info.Env()).setErrorFactory(info[0].As<Napi::Function>());
  });
  define(exports, "close", [](const Napi::CallbackInfo& info) { closeHandle(info[0]); });
  define(exports, "shutdown", [](const Napi::CallbackInfo& info) { Environment::of(info.Env()).shutdown(); });
#ifdef VKOF_HAS_CPU
  exports.Set("cpu", cpuExports(env));
#endif
  return exports;
}

}  // namespace

NODE_API_MODULE(vk_optical_flow, initialize)

}  // namespace vkof::addon
