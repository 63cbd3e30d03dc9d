#pragma once

#include <napi.h>

namespace vkof::addon {

// The functions that lib/addon/cpu.ts describes.
Napi::Object cpuExports(Napi::Env env);

}  // namespace vkof::addon
