// Wraps each Vulkan command in the lock, the call log, error injection and a net for exceptions.
#pragma once

#include <new>
#include <type_traits>

#include "objects.h"

namespace testdriver {

struct Entry {
  std::string_view name;
  PFN_vkVoidFunction function;
};

using Entries = std::vector<Entry>;

template <size_t Size>
struct CallName {
  constexpr CallName(const char (&name)[Size]) { std::copy_n(name, Size, characters); }
  char characters[Size];
};

template <CallName Name, auto Handler>
struct Guarded;

template <CallName Name, class Result, class First, class... Rest, Result (*Handler)(First, Rest...)>
struct Guarded<Name, Handler> {
  static Result VKAPI_CALL call(First first, Rest... rest) {
    const std::lock_guard lock(world().mutex);
    [[maybe_unused]] const auto injected = enterCall(Name.characters);
    [[maybe_unused]] VkResult failure = VK_ERROR_INITIALIZATION_FAILED;
    try {
      if constexpr (std::is_void_v<Result>) {
        return Handler(first, rest...);
      } else {
        if (!injected) return Handler(first, rest...);
        failure = *injected;
        if (const auto commands = find<CommandBuffer>(first)) commands->state = CommandBuffer::State::invalid;
      }
    } catch (const Refused&) {
      failure = VK_ERROR_INITIALIZATION_FAILED;
    } catch (const std::bad_alloc&) {
      failure = VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    return static_cast<Result>(failure);
  }
};

#define ENTRY(name) \
  Entry { #name, reinterpret_cast < PFN_vkVoidFunction>(&Guarded <#name, name>::call) }

Entries instanceEntries();
Entries physicalDeviceEntries();
Entries deviceEntries();
Entries resourceEntries();
Entries commandEntries();
Entries copyEntries();
Entries queueEntries();
Entries descriptorEntries();
Entries nvPhysicalDeviceEntries();
Entries nvEntries();
Entries armPhysicalDeviceEntries();
Entries armEntries();

// A command of the driver itself, below every layer; null if there is none.
PFN_vkVoidFunction driverFunction(std::string_view name);

}  // namespace testdriver
