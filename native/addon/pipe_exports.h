#pragma once

#include <napi.h>

namespace vkof::addon {

// The functions of lib/addon/pipe.ts. On Windows there are none, and this is undefined.
Napi::Value pipeExports(Napi::Env env);

}  // namespace vkof::addon
