// Only for Windows, which has no linker flag for this. A worker thread that ends would otherwise unload code that
// finalizers and other threads still need.
#include <windows.h>

namespace {

bool pinThisLibrary() {
  HMODULE self = nullptr;
  constexpr DWORD kFlags = GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS;
  return GetModuleHandleExW(kFlags, reinterpret_cast<LPCWSTR>(&pinThisLibrary), &self) != FALSE;
}

[[maybe_unused]] const bool kPinned = pinThisLibrary();

}  // namespace
