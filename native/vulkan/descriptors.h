#pragma once

#include <map>
#include <memory>
#include <vector>

#include "vulkan/resources.h"

namespace vkof::vulkan {

// One image at each binding.
using DescriptorTypes = std::map<uint32_t, VkDescriptorType>;

class DescriptorSetLayout : public Owned<VkDescriptorSetLayout> {
 public:
  DescriptorSetLayout(const std::shared_ptr<Device>& device, const DescriptorTypes& types);

  [[nodiscard]] const DescriptorTypes& types() const { return types_; }

 private:
  DescriptorTypes types_;
};

class PipelineLayout : private Dependencies, public Owned<VkPipelineLayout> {
 public:
  PipelineLayout(const std::shared_ptr<Device>& device, const std::vector<std::shared_ptr<DescriptorSetLayout>>& sets);
};

// A descriptor set in a pool of its own.
class DescriptorSet {
 public:
  explicit DescriptorSet(std::shared_ptr<DescriptorSetLayout> layout);

  [[nodiscard]] VkDescriptorSet handle() const { return handle_; }
  void write(uint32_t binding, const std::shared_ptr<ImageView>& view, VkImageLayout imageLayout);

 private:
  std::map<uint32_t, std::shared_ptr<ImageView>> views_;
  std::shared_ptr<DescriptorSetLayout> layout_;
  Owned<VkDescriptorPool> pool_;
  VkDescriptorSet handle_{};
};

}  // namespace vkof::vulkan
