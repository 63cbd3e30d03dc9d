#pragma once

#include <napi.h>

namespace vkof::addon {

// The functions that lib/addon/score.ts describes.
Napi::Object scoreExports(Napi::Env env);

}  // namespace vkof::addon
