#pragma once

#include <napi.h>

namespace vkof::addon {

// The functions that lib/addon/image.ts describes.
Napi::Object imageExports(Napi::Env env);

}  // namespace vkof::addon
