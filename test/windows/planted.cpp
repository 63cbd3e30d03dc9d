// As a library, a false vulkan-1.dll that leaves a file when it is loaded. As a program, a careless host that loads it.
#include <windows.h>

BOOL WINAPI DllMain(HINSTANCE /*library*/, DWORD /*reason*/, LPVOID /*reserved*/) {
  CloseHandle(CreateFileW(L"planted.txt", GENERIC_WRITE, 0, nullptr, CREATE_ALWAYS, 0, nullptr));
  return TRUE;
}

int main() { return LoadLibraryW(L"vulkan-1.dll") == nullptr ? 1 : 0; }
