#pragma once

#include <napi.h>

#include <memory>
#include <typeinfo>

#include "addon/environment.h"

namespace vkof::addon {

Napi::Value wrapSlot(Napi::Env env, HandleSlot slot);

// Throws unless `value` is a handle that this addon made.
HandleSlot& slotOf(const Napi::Value& value);

// An opaque JavaScript value that shares `object` until it is closed, collected or the environment ends.
template <typename T>
Napi::Value wrap(Napi::Env env, std::shared_ptr<T> object) {
  return wrapSlot(env, {typeid(T), std::move(object)});
}

// Throws unless `value` is an open handle to a T.
template <typename T>
std::shared_ptr<T> unwrap(const Napi::Value& value) {
  const HandleSlot& slot = slotOf(value);
  if (slot.type != typeid(T)) throw Napi::TypeError::New(value.Env(), "a handle is of the wrong type");
  if (!slot.object) throw Napi::TypeError::New(value.Env(), "a handle is closed");
  return std::static_pointer_cast<T>(slot.object);
}

// Lets go of a handle's object, which lives on while running work shares it. Closing twice is harmless.
inline void closeHandle(const Napi::Value& value) { slotOf(value).object.reset(); }

}  // namespace vkof::addon
