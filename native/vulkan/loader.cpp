#include "vulkan/loader.h"

#include <string>

#include "vulkan/failure.h"

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
#else
#include <dlfcn.h>
#endif

namespace vkof::vulkan {

namespace {

[[noreturn]] void failToLoad(const std::string& detail) {
  throw Failure("loadVulkan", "VK_ERROR_INITIALIZATION_FAILED", detail);
}

#ifdef _WIN32
PFN_vkVoidFunction findEntryPoint(const char* name) {
  // Drivers install the loader in System32. The default search would also try the working folder.
  const HMODULE library = LoadLibraryExW(L"vulkan-1.dll", nullptr, LOAD_LIBRARY_SEARCH_SYSTEM32);
  if (library == nullptr) failToLoad("vulkan-1.dll: Windows error " + std::to_string(GetLastError()));
  return reinterpret_cast<PFN_vkVoidFunction>(GetProcAddress(library, name));
}
#else
PFN_vkVoidFunction findEntryPoint(const char* name) {
#ifdef __APPLE__
  void* library = dlopen("libvulkan.1.dylib", RTLD_NOW | RTLD_LOCAL);
#else
  void* library = dlopen("libvulkan.so.1", RTLD_NOW | RTLD_LOCAL);
#endif
  if (library == nullptr) failToLoad(dlerror());
  return reinterpret_cast<PFN_vkVoidFunction>(dlsym(library, name));
}
#endif

}  // namespace

PFN_vkGetInstanceProcAddr openLoader() {
  const PFN_vkVoidFunction entryPoint = findEntryPoint("vkGetInstanceProcAddr");
  if (entryPoint == nullptr) failToLoad("the library has no vkGetInstanceProcAddr");
  return reinterpret_cast<PFN_vkGetInstanceProcAddr>(entryPoint);
}

}  // namespace vkof::vulkan
