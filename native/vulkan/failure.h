#pragma once

#include <stdexcept>
#include <string>

namespace vkof::vulkan {

// A Vulkan call failed. `what()` is any further detail. `call` and `resultName` must be string literals.
class Failure : public std::runtime_error {
 public:
  Failure(const char* call, const char* resultName, const std::string& detail = "")
      : std::runtime_error(detail), call_(call), resultName_(resultName) {}

  [[nodiscard]] const char* call() const { return call_; }
  [[nodiscard]] const char* resultName() const { return resultName_; }

 private:
  const char* call_;
  const char* resultName_;
};

}  // namespace vkof::vulkan
