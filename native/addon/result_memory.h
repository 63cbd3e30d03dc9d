#pragma once

#include <napi.h>

#include <cstdlib>
#include <list>
#include <memory>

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
  std::list<Spare> spares_;
};

// V8 frees results some 32 MiB at a time. When they lie at the top of its heap, glibc hands them back to the system,
// and faulting them in again costs more than filling them. A small block above them stops that for as long as it
// lives, and changes no setting of the process.
class TrimGuard {
 public:
  void keepAbove(const void* result, size_t bytes);

 private:
  std::unique_ptr<void, decltype(&std::free)> block_{nullptr, std::free};
  int results_ = 0;
};

// V8-owned memory that is not zeroed: the caller must write all of it before a script sees it.
Napi::ArrayBuffer newUninitializedBuffer(Napi::Env env, size_t bytes);

template <typename T>
Napi::TypedArrayOf<T> newUninitializedArray(Napi::Env env, size_t count) {
  return Napi::TypedArrayOf<T>::New(env, count, newUninitializedBuffer(env, count * sizeof(T)), 0);
}

// Defined rather than assigned, so that no setter on a prototype sees an array before it is filled.
template <typename T>
T* addResultArray(Napi::Object result, const char* name, size_t count) {
  auto array = newUninitializedArray<T>(result.Env(), count);
  result.DefineProperty(Napi::PropertyDescriptor::Value(name, array, napi_default_jsproperty));
  return array.Data();
}

}  // namespace vkof::addon
