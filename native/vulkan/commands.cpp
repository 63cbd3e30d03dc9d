#include "vulkan/commands.h"

#include <utility>

namespace vkof::vulkan {

namespace {

std::vector<VkBufferImageCopy> planesOf(const Image& image) {
  const auto [width, height] = image.extent();
  const auto plane = [](VkImageAspectFlags aspect, VkDeviceSize offset, uint32_t columns, uint32_t rows) {
    return VkBufferImageCopy{
        .bufferOffset = offset, .imageSubresource = {aspect, 0, 0, 1}, .imageExtent = {columns, rows, 1}};
  };
  if (!image.kind().isPlanar()) return {plane(VK_IMAGE_ASPECT_COLOR_BIT, 0, width, height)};
  return {plane(VK_IMAGE_ASPECT_PLANE_0_BIT, 0, width, height),
          plane(VK_IMAGE_ASPECT_PLANE_1_BIT, VkDeviceSize{width} * height, width / 2, height / 2)};
}

}  // namespace

CommandPool::CommandPool(const std::shared_ptr<Device>& device, uint32_t family)
    : Owned(device, device->table().vkCreateCommandPool,
            VkCommandPoolCreateInfo{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                    .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
                                    .queueFamilyIndex = family},
            device->table().vkDestroyCommandPool) {}

CommandBuffer::CommandBuffer(std::shared_ptr<CommandPool> pool) : pool_(std::move(pool)) {
  const VkCommandBufferAllocateInfo info{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                         .commandPool = pool_->handle(),
                                         .level = VK_COMMAND_BUFFER_LEVEL_PRIMARY,
                                         .commandBufferCount = 1};
  vk().vkAllocateCommandBuffers(pool_->device()->handle(), &info, &handle_);
}

void CommandBuffer::begin() {
  const VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  vk().vkBeginCommandBuffer(handle_, &info);
  recorded_ = {};
}

void CommandBuffer::end() const { vk().vkEndCommandBuffer(handle_); }

void CommandBuffer::pipelineBarrier(const Barriers& barriers) const {
  const VkDependencyInfo info{.sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
                              .memoryBarrierCount = countOf(barriers.memory),
                              .pMemoryBarriers = barriers.memory.data(),
                              .bufferMemoryBarrierCount = countOf(barriers.buffers),
                              .pBufferMemoryBarriers = barriers.buffers.data(),
                              .imageMemoryBarrierCount = countOf(barriers.images),
                              .pImageMemoryBarriers = barriers.images.data()};
  vk().vkCmdPipelineBarrier2(handle_, &info);
}

void CommandBuffer::copy(const std::shared_ptr<Buffer>& source, const std::shared_ptr<Image>& target,
                         VkImageLayout targetLayout) {
  keep(source);
  keep(target);
  const auto planes = planesOf(*target);
  vk().vkCmdCopyBufferToImage(handle_, source->handle(), target->handle(), targetLayout, countOf(planes),
                              planes.data());
}

void CommandBuffer::copy(const std::shared_ptr<Image>& source, VkImageLayout sourceLayout,
                         const std::shared_ptr<Buffer>& target) {
  keep(source);
  keep(target);
  const auto planes = planesOf(*source);
  vk().vkCmdCopyImageToBuffer(handle_, source->handle(), sourceLayout, target->handle(), countOf(planes),
                              planes.data());
}

void CommandBuffer::copy(const std::shared_ptr<Image>& source, VkImageLayout sourceLayout,
                         const std::shared_ptr<Image>& target, VkImageLayout targetLayout) {
  keep(source);
  keep(target);
  std::vector<VkImageCopy> regions;
  for (const auto& plane : planesOf(*source)) {
    regions.push_back({.srcSubresource = plane.imageSubresource,
                       .dstSubresource = plane.imageSubresource,
                       .extent = plane.imageExtent});
  }
  vk().vkCmdCopyImage(handle_, source->handle(), sourceLayout, target->handle(), targetLayout, countOf(regions),
                      regions.data());
}

}  // namespace vkof::vulkan
