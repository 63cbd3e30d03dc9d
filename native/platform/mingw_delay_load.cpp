// Only for the mingw-w64 build. With MSVC, node-gyp and cmake-js bring a hook of their own.
#include <node_api.h>
#include <windows.h>
// This one needs the one above.
#include <delayimp.h>

namespace {

// Node-API is in the program that loaded us, whatever its name, or in libnode.dll where a host embeds Node that way.
FARPROC WINAPI findHost(unsigned event, DelayLoadInfo* /*info*/) {
  if (event != dliNotePreLoadLibrary) return nullptr;
  const HMODULE embedded = GetModuleHandleW(L"libnode.dll");
  return reinterpret_cast<FARPROC>(embedded != nullptr ? embedded : GetModuleHandleW(nullptr));
}

// dlltool's stubs do not save floating-point arguments while they look a function up, so the first call of each
// function that takes a double is spent here. With no environment, it does nothing.
bool bindFunctionsOfDoubles() {
  napi_create_double(nullptr, 0, nullptr);
  napi_create_date(nullptr, 0, nullptr);
  return true;
}

[[maybe_unused]] const bool kBound = bindFunctionsOfDoubles();

}  // namespace

PfnDliHook __pfnDliNotifyHook2 = findHost;
