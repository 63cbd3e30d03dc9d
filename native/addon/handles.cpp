#include "addon/handles.h"

#include <utility>

namespace vkof::addon {

namespace {

constexpr napi_type_tag kHandleTag = {0x9d1c6f0b52a84e37, 0xb7e3a05c18f2d964};

}  // namespace

Napi::Value wrapSlot(Napi::Env env, HandleSlot slot) {
  auto owned = std::make_unique<HandleSlot>(std::move(slot));
  const auto handles = Environment::of(env).handles();
  const auto external = Napi::External<HandleSlot>::New(env, owned.get(), [handles](Napi::Env, HandleSlot* collected) {
    handles->erase(collected);
    delete collected;
  });
  handles->insert(owned.release());
  external.TypeTag(&kHandleTag);
  return external;
}

HandleSlot& slotOf(const Napi::Value& value) {
  if (!value.IsExternal() || !value.As<Napi::External<HandleSlot>>().CheckTypeTag(&kHandleTag)) {
    throw Napi::TypeError::New(value.Env(), "expected a handle");
  }
  return *value.As<Napi::External<HandleSlot>>().Data();
}

}  // namespace vkof::addon
