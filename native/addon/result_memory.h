#pragma once

#include <napi.h>

#include <vector>

namespace vkof::addon {

// Results that their owner has finished with, to be written again. They are held weakly, so the garbage collector
// frees those that are not asked for.
class SpareBuffers {
 public:
  void add(Napi::ArrayBuffer buffer);
  // Empty if there is none of that size.
  Napi::ArrayBuffer take(size_t bytes);
  void clear() { spares_.clear(); }

 private:
  struct Spare {
    size_t bytes;
    Napi::Reference<Napi::ArrayBuffer> buffer;
  };
  std::vector<Spare> spares_;
};

// V8-owned memory that is not zeroed: the caller must write all of it before a script sees it.
Napi::ArrayBuffer newUninitializedBuffer(Napi::Env env, size_t bytes);

template <typename T>
Napi::TypedArrayOf<T> newUninitializedArray(Napi::Env env, size_t count) {
  return Napi::TypedArrayOf<T>::New(env, count, newUninitializedBuffer(env, count * sizeof(T)), 0);
}

}  // namespace vkof::addon
