#pragma once

#include <memory>
#include <span>

#include "vulkan/device.h"

namespace vkof::vulkan {

class Memory : public Owned<VkDeviceMemory> {
 public:
  Memory(const std::shared_ptr<Device>& device, VkDeviceSize size, uint32_t typeIndex);
};

// Images and buffers are shared by all of the device's queue families, so no ownership is ever transferred.
class Image : private Dependencies, public Owned<VkImage> {
 public:
  Image(const std::shared_ptr<Device>& device, const ImageKind& kind, VkExtent2D extent);

  [[nodiscard]] const ImageKind& kind() const { return kind_; }
  [[nodiscard]] VkExtent2D extent() const { return extent_; }
  [[nodiscard]] VkMemoryRequirements requirements() const;
  void bind(const std::shared_ptr<Memory>& memory);

 private:
  ImageKind kind_;
  VkExtent2D extent_;
};

class ImageView : private Dependencies, public Owned<VkImageView> {
 public:
  // A planar image's view needs a Y'CbCr conversion, and takes its chroma location from `chromaLocation`.
  ImageView(const std::shared_ptr<Image>& image, VkChromaLocation chromaLocation);

 private:
  using Conversion = Owned<VkSamplerYcbcrConversion>;
  ImageView(const std::shared_ptr<Image>& image, const std::shared_ptr<Conversion>& conversion);
};

class Buffer : private Dependencies, public Owned<VkBuffer> {
 public:
  Buffer(const std::shared_ptr<Device>& device, VkDeviceSize size, VkBufferUsageFlags usage);

  [[nodiscard]] VkMemoryRequirements requirements() const;
  // The memory must be host-coherent. It stays mapped.
  void bind(const std::shared_ptr<Memory>& memory);
  // Throws if the range is not inside the buffer.
  [[nodiscard]] std::span<uint8_t> bytes(uint64_t offset, uint64_t size) const;

 private:
  VkDeviceSize size_;
  uint8_t* mapped_ = nullptr;
};

}  // namespace vkof::vulkan
