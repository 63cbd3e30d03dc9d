// Copies between buffers and images.
#include <cstring>

#include "entry.h"

namespace testdriver {
namespace {

constexpr VkQueueFlags kCanCopy = VK_QUEUE_TRANSFER_BIT | VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;

// The rows that one side of a copy touches.
struct Side {
  std::shared_ptr<Resource> resource;
  VkDeviceSize offset, pitch, rowBytes, rows;
  Image* image = nullptr;
  Plane* plane = nullptr;
  VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;

  [[nodiscard]] Range range() const { return {offset, offset + pitch * (rows - 1) + rowBytes}; }
};

Plane& planeOf(Image& image, VkImageAspectFlags aspect) {
  const bool planar = image.planes.size() > 1;
  require(planar ? aspect == VK_IMAGE_ASPECT_PLANE_0_BIT || aspect == VK_IMAGE_ASPECT_PLANE_1_BIT
                 : aspect == VK_IMAGE_ASPECT_COLOR_BIT,
          "RULE-copy-aspect", "aspect ", aspect, " of format ", image.format);
  return image.planes[aspect == VK_IMAGE_ASPECT_PLANE_1_BIT];
}

Side imageSide(const std::shared_ptr<Image>& image, VkImageLayout layout, const VkImageSubresourceLayers& part,
               VkOffset3D at, VkExtent3D extent) {
  Plane& plane = planeOf(*image, part.aspectMask);
  require(at.x >= 0 && at.y >= 0 && extent.width > 0 && extent.height > 0 && extent.depth == 1 &&
              int64_t{at.x} + extent.width <= plane.width && int64_t{at.y} + extent.height <= plane.height,
          "RULE-copy-range", extent.width, 'x', extent.height, " at ", at.x, ',', at.y, " of ", plane.width, 'x',
          plane.height);
  const VkDeviceSize texel = plane.texelBytes;
  const VkDeviceSize offset = plane.offset + at.y * plane.rowBytes() + at.x * texel;
  return {image, offset, plane.rowBytes(), extent.width * texel, extent.height, image.get(), &plane, layout};
}

Side bufferSide(const CommandBuffer& commands, const std::shared_ptr<Buffer>& buffer, const VkBufferImageCopy& region,
                const Side& image) {
  const VkDeviceSize texel = image.plane->texelBytes;
  const VkDeviceSize pitch = region.bufferRowLength ? region.bufferRowLength * texel : image.rowBytes;
  Side side{buffer, region.bufferOffset, pitch, image.rowBytes, image.rows};
  require(pitch >= side.rowBytes && side.offset < buffer->size && side.range().end <= buffer->size, "RULE-copy-range",
          "the copy does not fit a buffer of ", buffer->size, " bytes");
  const bool transferOnly = !(commands.queueFlags() & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT));
  require(side.offset % (transferOnly ? 4 : texel) == 0, "RULE-copy-alignment", "bufferOffset ", side.offset);
  return side;
}

// The image's side of a copy to or from a buffer, and the buffer's.
std::pair<Side, Side> sidesOf(const CommandBuffer& commands, const std::shared_ptr<Image>& image, VkImageLayout layout,
                              const std::shared_ptr<Buffer>& buffer, const VkBufferImageCopy& region) {
  const Side pixels = imageSide(image, layout, region.imageSubresource, region.imageOffset, region.imageExtent);
  return {pixels, bufferSide(commands, buffer, region, pixels)};
}

void checkLayout(const Side& side) {
  if (!side.image) return;
  check(side.image->layout == side.layout, "RULE-image-layout", "a copy expects layout ", side.layout, ", not ",
        side.image->layout);
}

void recordCopy(CommandBuffer& commands, const Side& from, const Side& to) {
  // The transfer bits of buffer usage and image usage have the same values.
  require((from.resource->usage & VK_IMAGE_USAGE_TRANSFER_SRC_BIT) &&
              (to.resource->usage & VK_IMAGE_USAGE_TRANSFER_DST_BIT),
          "RULE-copy-usage", "the source needs TRANSFER_SRC and the destination TRANSFER_DST");
  require(from.rowBytes == to.rowBytes, "RULE-copy-format", "the texel sizes differ");
  commands.use(from.resource);
  commands.use(to.resource);
  const char* call = currentCall().data();
  const auto track = [from, to, call](Queue& queue) {
    checkLayout(from);
    checkLayout(to);
    queue.order.read(from.resource->history, from.range(), kCopy, call);
    queue.order.write(to.resource->history, to.range(), kCopy, call);
    if (to.plane) to.plane->written = !from.plane || from.plane->written;
    world().stats.uploads += !from.image && to.plane && to.plane->offset == 0;
    world().stats.downloads += !to.image;
  };
  const auto move = [from, to] {
    for (VkDeviceSize row = 0; row < from.rows; ++row) {
      std::memmove(to.resource->data() + to.offset + row * to.pitch,
                   from.resource->data() + from.offset + row * from.pitch, from.rowBytes);
    }
  };
  commands.recording->commands.push_back({track, move});
}

void vkCmdCopyBufferToImage(VkCommandBuffer handle, VkBuffer source, VkImage target, VkImageLayout layout,
                            uint32_t count, const VkBufferImageCopy* regions) {
  const auto commands = recorder(handle, kCanCopy);
  const auto buffer = get<Buffer>(source, "srcBuffer", commands->device);
  const auto image = get<Image>(target, "dstImage", commands->device);
  for (const auto& region : items(regions, count)) {
    const auto [to, from] = sidesOf(*commands, image, layout, buffer, region);
    recordCopy(*commands, from, to);
    if (buffer->memory->mapped) commands->recording->uploads.emplace_back(buffer, from.range());
  }
}

void checkReadbackMemory(const Memory& memory) {
  const auto cached = [](const VkMemoryType& type) { return type.propertyFlags & VK_MEMORY_PROPERTY_HOST_CACHED_BIT; };
  const auto& types = memory.device->profile().memoryTypes;
  check(cached(memory.type) || std::none_of(types.begin(), types.end(), cached), "HAZARD-uncached-readback",
        "the host reads memory type ", memory.typeIndex, " very slowly");
}

void vkCmdCopyImageToBuffer(VkCommandBuffer handle, VkImage source, VkImageLayout layout, VkBuffer target,
                            uint32_t count, const VkBufferImageCopy* regions) {
  const auto commands = recorder(handle, kCanCopy);
  const auto image = get<Image>(source, "srcImage", commands->device);
  const auto buffer = get<Buffer>(target, "dstBuffer", commands->device);
  for (const auto& region : items(regions, count)) {
    const auto [from, to] = sidesOf(*commands, image, layout, buffer, region);
    recordCopy(*commands, from, to);
    if (!(buffer->memory->type.propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT)) continue;
    checkReadbackMemory(*buffer->memory);
    commands->recording->readbacks.insert(buffer);
  }
}

void vkCmdCopyImage(VkCommandBuffer handle, VkImage source, VkImageLayout sourceLayout, VkImage target,
                    VkImageLayout targetLayout, uint32_t count, const VkImageCopy* regions) {
  const auto commands = recorder(handle, kCanCopy);
  const auto from = get<Image>(source, "srcImage", commands->device);
  const auto to = get<Image>(target, "dstImage", commands->device);
  for (const auto& region : items(regions, count)) {
    const Side read = imageSide(from, sourceLayout, region.srcSubresource, region.srcOffset, region.extent);
    recordCopy(*commands, read, imageSide(to, targetLayout, region.dstSubresource, region.dstOffset, region.extent));
  }
}

}  // namespace

Entries copyEntries() { return {ENTRY(vkCmdCopyBufferToImage), ENTRY(vkCmdCopyImageToBuffer), ENTRY(vkCmdCopyImage)}; }

}  // namespace testdriver
