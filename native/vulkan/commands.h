#pragma once

#include <memory>
#include <vector>

#include "vulkan/resources.h"

namespace vkof::vulkan {

class CommandPool : public Owned<VkCommandPool> {
 public:
  CommandPool(const std::shared_ptr<Device>& device, uint32_t family);
};

struct Barriers {
  std::vector<VkMemoryBarrier2> memory;
  std::vector<VkBufferMemoryBarrier2> buffers;
  std::vector<VkImageMemoryBarrier2> images;
};

// A primary command buffer. It keeps alive what it has recorded, and is freed with its pool.
class CommandBuffer {
 public:
  explicit CommandBuffer(std::shared_ptr<CommandPool> pool);

  [[nodiscard]] VkCommandBuffer handle() const { return handle_; }
  [[nodiscard]] const DeviceTable& vk() const { return pool_->vk(); }

  void begin();
  void end() const;
  void keep(std::shared_ptr<const void> object) { recorded_.keep(std::move(object)); }

  void pipelineBarrier(const Barriers& barriers) const;
  // Copies take whole images. A buffer holds the planes one after another, with no padding.
  void copy(const std::shared_ptr<Buffer>& source, const std::shared_ptr<Image>& target, VkImageLayout targetLayout);
  void copy(const std::shared_ptr<Image>& source, VkImageLayout sourceLayout, const std::shared_ptr<Buffer>& target);
  void copy(const std::shared_ptr<Image>& source, VkImageLayout sourceLayout, const std::shared_ptr<Image>& target,
            VkImageLayout targetLayout);

 private:
  Dependencies recorded_;
  std::shared_ptr<CommandPool> pool_;
  VkCommandBuffer handle_ = nullptr;
};

}  // namespace vkof::vulkan
