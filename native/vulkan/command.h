#pragma once

#include <type_traits>
#include <vector>

#include "vulkan/failure.h"
#include "vulkan/generated/vulkan.h"

namespace vkof::vulkan {

inline const char* resultName(VkResult result) {
#define VKOF_NAME_RESULT(name) \
  if (result == (name)) return #name;
  VKOF_RESULTS(VKOF_NAME_RESULT)
#undef VKOF_NAME_RESULT
  return "VK_ERROR_UNKNOWN";
}

template <typename Pointer>
class Command;

// An entry of a function table. Calling it throws a Failure if the driver lacks it or returns an error.
template <typename Result, typename... Parameters>
class Command<Result(VKAPI_PTR*)(Parameters...)> {
 public:
  using Pointer = Result(VKAPI_PTR*)(Parameters...);

  explicit Command(const char* name) : name_(name) {}

  template <typename GetProcAddr>
  void load(const GetProcAddr& getProcAddr) {
    pointer_ = reinterpret_cast<Pointer>(getProcAddr(name_));
  }

  [[nodiscard]] const char* name() const { return name_; }

  // For destructors, and for calls whose errors are answers.
  [[nodiscard]] Pointer unchecked() const { return pointer_; }

  void requirePresent() const {
    if (pointer_ == nullptr) throw Failure(name_, "VK_ERROR_EXTENSION_NOT_PRESENT", "the driver lacks this command");
  }

  Result operator()(Parameters... parameters) const {
    requirePresent();
    if constexpr (std::is_same_v<Result, VkResult>) {
      const VkResult result = pointer_(parameters...);
      if (result < 0) throw Failure(name_, resultName(result));
      return result;
    } else {
      return pointer_(parameters...);
    }
  }

 private:
  const char* name_;
  Pointer pointer_ = nullptr;
};

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name, not an expression.
#define VKOF_DECLARE_COMMAND(name) Command<PFN_##name> name{#name};

// The count-then-fill idiom. A list may grow between the two calls, which VK_INCOMPLETE reports.
template <typename Item, typename Pointer, typename... Leading>
std::vector<Item> enumerate(const Command<Pointer>& command, const Item& blank, Leading... leading) {
  constexpr int kAttempts = 8;
  for (int attempt = 0; attempt < kAttempts; attempt++) {
    uint32_t count = 0;
    command(leading..., &count, nullptr);
    if (count == 0) return {};
    std::vector<Item> items(count, blank);
    if (command(leading..., &count, items.data()) == VK_INCOMPLETE) continue;
    items.resize(count, blank);
    return items;
  }
  throw Failure(command.name(), "VK_INCOMPLETE", "the list never stops growing");
}

// Puts `link` at the front of the pNext chain of `head`.
template <typename Head, typename Link>
void chain(Head& head, Link& link) {
  link.pNext = const_cast<void*>(static_cast<const void*>(head.pNext));
  head.pNext = &link;
}

template <typename Item>
uint32_t countOf(const std::vector<Item>& items) {
  return static_cast<uint32_t>(items.size());
}

}  // namespace vkof::vulkan
