#pragma once

#include <napi.h>

namespace vkof::addon {

// The functions of lib/addon/cpu.ts that work on a finished field.
void defineFieldFunctions(Napi::Object exports);

}  // namespace vkof::addon
