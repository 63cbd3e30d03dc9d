#include "vulkan/resources.h"

#include <stdexcept>

namespace vkof::vulkan {

namespace {

template <typename Info>
void shareBetween(Info& info, const std::vector<uint32_t>& families) {
  if (families.size() < 2) return;
  info.sharingMode = VK_SHARING_MODE_CONCURRENT;
  info.queueFamilyIndexCount = countOf(families);
  info.pQueueFamilyIndices = families.data();
}

VkImage createImage(const Device& device, const ImageKind& kind, VkExtent2D extent) {
  VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                         .flags = kind.flags(),
                         .imageType = VK_IMAGE_TYPE_2D,
                         .format = kind.format,
                         .extent = {extent.width, extent.height, 1},
                         .mipLevels = 1,
                         .arrayLayers = 1,
                         .samples = VK_SAMPLE_COUNT_1_BIT,
                         .tiling = VK_IMAGE_TILING_OPTIMAL,
                         .usage = kind.usage};
  const ImageRoleChain role(info, kind);
  const auto families = device.families();
  shareBetween(info, families);
  VkImage image{};
  device.table().vkCreateImage(device.handle(), &info, nullptr, &image);
  return image;
}

VkBuffer createBuffer(const Device& device, VkDeviceSize size, VkBufferUsageFlags usage) {
  VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = usage};
  const auto families = device.families();
  shareBetween(info, families);
  VkBuffer buffer{};
  device.table().vkCreateBuffer(device.handle(), &info, nullptr, &buffer);
  return buffer;
}

std::shared_ptr<Owned<VkSamplerYcbcrConversion>> createConversion(const Image& image, VkChromaLocation location) {
  if (!image.kind().isPlanar()) return nullptr;
  const VkSamplerYcbcrConversionCreateInfo info{.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO,
                                                .format = image.kind().format,
                                                .xChromaOffset = location,
                                                .yChromaOffset = location};
  return std::make_shared<Owned<VkSamplerYcbcrConversion>>(image.device(), image.vk().vkCreateSamplerYcbcrConversion,
                                                           info, image.vk().vkDestroySamplerYcbcrConversion);
}

VkImageView createView(const Image& image, const Owned<VkSamplerYcbcrConversion>* conversion) {
  VkImageViewCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                             .image = image.handle(),
                             .viewType = VK_IMAGE_VIEW_TYPE_2D,
                             .format = image.kind().format,
                             .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
  VkSamplerYcbcrConversionInfo conversionInfo{VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO};
  if (conversion != nullptr) {
    conversionInfo.conversion = conversion->handle();
    chain(info, conversionInfo);
  }
  VkImageView view{};
  image.vk().vkCreateImageView(image.device()->handle(), &info, nullptr, &view);
  return view;
}

}  // namespace

Memory::Memory(const std::shared_ptr<Device>& device, VkDeviceSize size, uint32_t typeIndex)
    : Owned(device, device->table().vkAllocateMemory,
            VkMemoryAllocateInfo{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, size, typeIndex},
            device->table().vkFreeMemory) {}

Image::Image(const std::shared_ptr<Device>& device, const ImageKind& kind, VkExtent2D extent)
    : Owned(device, createImage(*device, kind, extent), device->table().vkDestroyImage), kind_(kind), extent_(extent) {}

VkMemoryRequirements Image::requirements() const {
  VkMemoryRequirements requirements{};
  vk().vkGetImageMemoryRequirements(device()->handle(), handle(), &requirements);
  return requirements;
}

void Image::bind(const std::shared_ptr<Memory>& memory) {
  keep(memory);
  vk().vkBindImageMemory(device()->handle(), handle(), memory->handle(), 0);
}

ImageView::ImageView(const std::shared_ptr<Image>& image, VkChromaLocation chromaLocation)
    : ImageView(image, createConversion(*image, chromaLocation)) {}

ImageView::ImageView(const std::shared_ptr<Image>& image, const std::shared_ptr<Conversion>& conversion)
    : Owned(image->device(), createView(*image, conversion.get()), image->vk().vkDestroyImageView) {
  keep(image);
  keep(conversion);
}

Buffer::Buffer(const std::shared_ptr<Device>& device, VkDeviceSize size, VkBufferUsageFlags usage)
    : Owned(device, createBuffer(*device, size, usage), device->table().vkDestroyBuffer), size_(size) {}

VkMemoryRequirements Buffer::requirements() const {
  VkMemoryRequirements requirements{};
  vk().vkGetBufferMemoryRequirements(device()->handle(), handle(), &requirements);
  return requirements;
}

void Buffer::bind(const std::shared_ptr<Memory>& memory) {
  keep(memory);
  vk().vkBindBufferMemory(device()->handle(), handle(), memory->handle(), 0);
  void* mapped = nullptr;
  vk().vkMapMemory(device()->handle(), memory->handle(), 0, size_, 0, &mapped);
  mapped_ = static_cast<uint8_t*>(mapped);
}

std::span<uint8_t> Buffer::bytes(uint64_t offset, uint64_t size) const {
  if (mapped_ == nullptr || offset > size_ || size > size_ - offset) {
    throw std::invalid_argument("a range is outside its buffer");
  }
  return {mapped_ + offset, static_cast<size_t>(size)};
}

}  // namespace vkof::vulkan
