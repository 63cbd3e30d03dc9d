#pragma once

#include <napi.h>

namespace vkof::addon {

// V8-owned memory that is not zeroed: the caller must write all of it before a script sees it.
Napi::ArrayBuffer newUninitializedBuffer(Napi::Env env, size_t bytes);

template <typename T>
Napi::TypedArrayOf<T> newUninitializedArray(Napi::Env env, size_t count) {
  return Napi::TypedArrayOf<T>::New(env, count, newUninitializedBuffer(env, count * sizeof(T)), 0);
}

}  // namespace vkof::addon
