#pragma once

#include <memory>

#include "vulkan/command.h"

namespace vkof::vulkan {

constexpr uint32_t apiVersion(uint32_t major, uint32_t minor) { return major << 22 | minor << 12; }

struct InstanceTable {
  VKOF_INSTANCE_COMMANDS(VKOF_DECLARE_COMMAND)
};

class Instance {
 public:
  // The one instance that the threads of this process share, for as long as any of them holds it.
  static std::shared_ptr<Instance> shared();

  Instance();
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  ~Instance();

  [[nodiscard]] VkInstance handle() const { return handle_; }
  [[nodiscard]] const InstanceTable& table() const { return table_; }

 private:
  VkInstance handle_ = nullptr;
  InstanceTable table_;
};

}  // namespace vkof::vulkan
