// Gives tests the driver's control(). It links the same library that the loader opens, so both see one state.
#include <napi.h>

#include "control.h"

namespace {

Napi::Value control(const Napi::CallbackInfo& info) {
  const std::string command = info[0].As<Napi::String>();
  const std::string value = info[1].As<Napi::String>();
  try {
    return Napi::String::New(info.Env(), testdriver::control(command, value));
  } catch (const std::exception& error) {
    throw Napi::Error::New(info.Env(), error.what());
  }
}

Napi::Object init(Napi::Env env, Napi::Object exports) {
  exports.Set("control", Napi::Function::New(env, control));
  return exports;
}

}  // namespace

NODE_API_MODULE(test_driver_control, init)
