#pragma once

#include <napi.h>

namespace vkof::addon {

// The functions of `EncodeAddon` in lib/addon/encode.ts.
Napi::Object encodeExports(Napi::Env env);

}  // namespace vkof::addon
