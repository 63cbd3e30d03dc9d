// Memory, buffers, images and views.
#include <cstring>
#include <numbers>

#include "arm_types.h"
#include "entry.h"
#include "half.h"

namespace testdriver {
namespace {

struct Conversion : Object {
  static constexpr const char* kKind = "VkSamplerYcbcrConversion";
};

Memory::Bytes allocateBytes(VkDeviceSize size) {
  void* bytes = nullptr;
  if (posix_memalign(&bytes, 64, size) != 0) throw std::bad_alloc();
  if (!world().settings.timing) std::memset(bytes, kPoison, size);
  return {static_cast<uint8_t*>(bytes), std::free};
}

// Timing mode writes no results, so what is read back is what was there from the start. Vectors that drift slowly cost
// an encoder about as much as real flow; noise would cost more, and zeros less.
void fillWithVectors(const Memory& memory, bool half) {
  constexpr size_t kPeriod = 3001;
  std::vector<uint16_t> wave(std::min<size_t>(2 * kPeriod, memory.size / 2));
  for (size_t i = 0; i < wave.size(); ++i) {
    const float pixels =
        2 * std::sin(std::numbers::pi_v<float> * static_cast<float>(i) / kPeriod + static_cast<float>(i % 2));
    wave[i] = half ? toHalf(pixels) : static_cast<int16_t>(std::lround(32 * pixels));
  }
  for (size_t at = 0; at < memory.size && !wave.empty(); at += 2 * wave.size()) {
    std::memcpy(memory.bytes.get() + at, wave.data(), std::min<size_t>(2 * wave.size(), memory.size - at));
  }
}

VkResult vkAllocateMemory(VkDevice handle, const VkMemoryAllocateInfo* pInfo, const VkAllocationCallbacks*,
                          VkDeviceMemory* out) {
  const auto device = get<Device>(handle, "device");
  const Profile& profile = device->profile();
  const auto& info = deref(pInfo, "pAllocateInfo");
  require(info.memoryTypeIndex < profile.memoryTypes.size(), "VUID-vkAllocateMemory-pAllocateInfo-01714");
  require(info.allocationSize > 0, "VUID-VkMemoryAllocateInfo-allocationSize-00638");
  const auto memory = std::make_shared<Memory>();
  memory->typeIndex = info.memoryTypeIndex;
  memory->type = profile.memoryTypes[info.memoryTypeIndex];
  memory->size = info.allocationSize;
  VkDeviceSize& used = device->heapUse[memory->type.heapIndex];
  if (memory->size > profile.memoryHeaps[memory->type.heapIndex].size - used) return VK_ERROR_OUT_OF_DEVICE_MEMORY;
  memory->bytes = allocateBytes(memory->size);
  const VkFlags flags = memory->type.propertyFlags;
  if ((flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) && !(flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)) {
    memory->hostCache = allocateBytes(memory->size);
  }
  if (world().settings.timing && (flags & VK_MEMORY_PROPERTY_HOST_CACHED_BIT)) {
    fillWithVectors(*memory, profile.extension == Extension::arm);
  }
  used += memory->size;
  *out = publish<VkDeviceMemory>(memory, device);
  return VK_SUCCESS;
}

void vkFreeMemory(VkDevice device, VkDeviceMemory handle, const VkAllocationCallbacks*) {
  if (const auto memory = destroy<Memory>(device, handle, "memory")) {
    memory->device->heapUse[memory->type.heapIndex] -= memory->size;
  }
}

VkResult vkMapMemory(VkDevice device, VkDeviceMemory handle, VkDeviceSize offset, VkDeviceSize size, VkMemoryMapFlags,
                     void** out) {
  const auto memory = get<Memory>(handle, "memory", get<Device>(device, "device"));
  Rules rule("vkMapMemory");
  rule(!memory->mapped, "memory-00678");
  rule(offset < memory->size, "offset-00679");
  rule(size == VK_WHOLE_SIZE || size <= memory->size - offset, "size-00681");
  rule(memory->type.propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT, "memory-00682");
  rule.refuseIfBroken();
  memory->mapped = true;
  *out = (memory->hostCache ? memory->hostCache : memory->bytes).get() + offset;
  return VK_SUCCESS;
}

void vkUnmapMemory(VkDevice device, VkDeviceMemory memory) {
  get<Memory>(memory, "memory", get<Device>(device, "device"))->mapped = false;
}

VkResult copyCache(std::span<const VkMappedMemoryRange> ranges, Memory::Bytes Memory::*from,
                   Memory::Bytes Memory::*to) {
  for (const auto& range : ranges) {
    const Memory& memory = *get<Memory>(range.memory, "pMemoryRanges");
    if (!memory.hostCache || range.offset >= memory.size) continue;
    std::memcpy((memory.*to).get() + range.offset, (memory.*from).get() + range.offset,
                std::min(range.size, memory.size - range.offset));
  }
  return VK_SUCCESS;
}

VkResult vkFlushMappedMemoryRanges(VkDevice, uint32_t count, const VkMappedMemoryRange* ranges) {
  return copyCache(items(ranges, count), &Memory::hostCache, &Memory::bytes);
}

VkResult vkInvalidateMappedMemoryRanges(VkDevice, uint32_t count, const VkMappedMemoryRange* ranges) {
  return copyCache(items(ranges, count), &Memory::bytes, &Memory::hostCache);
}

template <class Info>
void setSharing(Resource& resource, const Info& info, std::string_view structure) {
  resource.usage = info.usage;
  if (info.sharingMode != VK_SHARING_MODE_CONCURRENT) return;
  for (const uint32_t family : items(info.pQueueFamilyIndices, info.queueFamilyIndexCount)) {
    resource.sharedFamilies.insert(family);
  }
  require(resource.sharedFamilies.size() > 1 && resource.sharedFamilies.size() == info.queueFamilyIndexCount,
          "RULE-concurrent-families", structure, " needs two or more families, each named once");
}

VkMemoryRequirements requirementsOf(const Resource& resource) {
  const Profile& profile = resource.device->profile();
  const bool isImage = dynamic_cast<const Image*>(&resource) != nullptr;
  return {(resource.size + kMemoryAlignment - 1) / kMemoryAlignment * kMemoryAlignment, kMemoryAlignment,
          isImage ? profile.imageMemoryTypes : profile.bufferMemoryTypes};
}

void bindMemory(Resource& resource, VkDeviceMemory handle, VkDeviceSize offset) {
  const auto memory = get<Memory>(handle, "memory", resource.device);
  require(!resource.memory, "RULE-memory-bound-twice");
  checkMemorySuits(*memory, offset, requirementsOf(resource));
  resource.memory = memory;
  resource.memoryOffset = offset;
}

VkResult vkCreateBuffer(VkDevice handle, const VkBufferCreateInfo* pInfo, const VkAllocationCallbacks*, VkBuffer* out) {
  const auto device = get<Device>(handle, "device");
  const auto& info = deref(pInfo, "pCreateInfo");
  require(info.size > 0, "VUID-VkBufferCreateInfo-size-00912");
  if (info.size > 1ULL << 40) return VK_ERROR_OUT_OF_DEVICE_MEMORY;
  const auto buffer = std::make_shared<Buffer>();
  buffer->size = info.size;
  setSharing(*buffer, info, "VkBufferCreateInfo");
  *out = publish<VkBuffer>(buffer, device);
  return VK_SUCCESS;
}

void vkDestroyBuffer(VkDevice device, VkBuffer buffer, const VkAllocationCallbacks*) {
  destroy<Buffer>(device, buffer, "buffer");
}

void vkGetBufferMemoryRequirements(VkDevice device, VkBuffer buffer, VkMemoryRequirements* out) {
  *out = requirementsOf(*get<Buffer>(buffer, "buffer", get<Device>(device, "device")));
}

VkResult vkBindBufferMemory(VkDevice device, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset) {
  bindMemory(*get<Buffer>(buffer, "buffer", get<Device>(device, "device")), memory, offset);
  return VK_SUCCESS;
}

std::vector<Plane> planesOf(VkFormat format, uint32_t width, uint32_t height) {
  switch (format) {
    case kNv12:
      return {{0, width, height, 1}, {VkDeviceSize{width} * height, width / 2, height / 2, 2}};
    case VK_FORMAT_R8_UNORM:
    case VK_FORMAT_R8_UINT:
      return {{0, width, height, 1}};
    case VK_FORMAT_R8G8_UNORM:
    case VK_FORMAT_R16_UINT:
      return {{0, width, height, 2}};
    default:
      return {{0, width, height, 4}};
  }
}

void checkImageInfo(const Profile& profile, const VkImageCreateInfo& info) {
  const VkFormatFeatureFlags2 features = formatFeatures(profile, info.format);
  const auto [width, height, depth] = info.extent;
  Rules rule("VkImageCreateInfo");
  rule(features && info.tiling == VK_IMAGE_TILING_OPTIMAL &&
           (!(info.usage & VK_IMAGE_USAGE_STORAGE_BIT) || (features & VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT)),
       "imageCreateMaxMipLevels-02251", "format ", info.format, " does not support this tiling and usage");
  rule(info.usage != 0, "usage-requiredbitmask");
  rule(width > 0, "extent-00944");
  rule(height > 0, "extent-00945");
  rule(width <= profile.maxImageDimension, "extent-02252", width);
  rule(height <= profile.maxImageDimension, "extent-02253", height);
  rule(info.format != kNv12 || width % 2 == 0, "format-04712", width);
  rule(info.format != kNv12 || height % 2 == 0, "format-04713", height);
  rule.refuseIfBroken();
  require(info.imageType == VK_IMAGE_TYPE_2D && depth == 1 && info.mipLevels == 1 && info.arrayLayers == 1 &&
              info.samples == VK_SAMPLE_COUNT_1_BIT,
          "HAZARD-image-shape", "only 2D images with one level, layer and sample are known to work");
}

VkResult vkCreateImage(VkDevice handle, const VkImageCreateInfo* pInfo, const VkAllocationCallbacks*, VkImage* out) {
  const auto device = get<Device>(handle, "device");
  const auto& info = deref(pInfo, "pCreateInfo");
  const Profile& profile = device->profile();
  // Every family but one that can only bind sparse memory can use images.
  require(std::any_of(
              device->queues.begin(), device->queues.end(),
              [&](const auto& queue) { return profile.families[queue->family].flags != VK_QUEUE_SPARSE_BINDING_BIT; }),
          "VUID-vkCreateImage-device-09666");
  checkImageInfo(profile, info);
  const auto image = std::make_shared<Image>();
  image->flowUsage = chainedFlowUsage(info.pNext);
  if (image->flowUsage) {
    require(contains(profile.formatsFor(image->flowUsage), info.format), "RULE-image-format", "format ", info.format,
            " is not listed for flow usage ", image->flowUsage);
    check(std::has_single_bit(image->flowUsage), "HAZARD-several-flow-usages", image->flowUsage);
  }
  image->format = info.format;
  image->planes = planesOf(info.format, info.extent.width, info.extent.height);
  image->size = image->planes.back().range().end;
  setSharing(*image, info, "VkImageCreateInfo");
  *out = publish<VkImage>(image, device);
  return VK_SUCCESS;
}

void vkDestroyImage(VkDevice device, VkImage image, const VkAllocationCallbacks*) {
  destroy<Image>(device, image, "image");
}

void vkGetImageMemoryRequirements(VkDevice device, VkImage image, VkMemoryRequirements* out) {
  *out = requirementsOf(*get<Image>(image, "image", get<Device>(device, "device")));
}

VkResult vkBindImageMemory(VkDevice device, VkImage handle, VkDeviceMemory memory, VkDeviceSize offset) {
  const auto image = get<Image>(handle, "image", get<Device>(device, "device"));
  bindMemory(*image, memory, offset);
  check(image->memory->type.propertyFlags & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, "HAZARD-image-in-system-memory");
  return VK_SUCCESS;
}

VkResult vkCreateImageView(VkDevice handle, const VkImageViewCreateInfo* pInfo, const VkAllocationCallbacks*,
                           VkImageView* out) {
  const auto device = get<Device>(handle, "device");
  const auto& info = deref(pInfo, "pCreateInfo");
  const auto view = std::make_shared<ImageView>();
  view->image = get<Image>(info.image, "pCreateInfo", device);
  const Image& image = *view->image;
  const auto* conversion =
      findChained<VkSamplerYcbcrConversionInfo>(info.pNext, VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO);
  Rules rule("VkImageViewCreateInfo");
  rule(image.memory != nullptr, "image-01020");
  rule(image.usage & ~(VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT), "image-04441");
  rule(info.format != kNv12 || !(image.usage & VK_IMAGE_USAGE_SAMPLED_BIT) ||
           (conversion && find<Conversion>(conversion->conversion)),
       "format-06415");
  rule.refuseIfBroken();
  check(info.format == image.format && info.viewType == VK_IMAGE_VIEW_TYPE_2D &&
            info.subresourceRange.aspectMask == VK_IMAGE_ASPECT_COLOR_BIT,
        "HAZARD-aliasing-view", "a view should be 2D, with the image's own format and the colour aspect");
  *out = publish<VkImageView>(view, device);
  return VK_SUCCESS;
}

void vkDestroyImageView(VkDevice device, VkImageView view, const VkAllocationCallbacks*) {
  destroy<ImageView>(device, view, "imageView");
}

VkResult vkCreateSamplerYcbcrConversion(VkDevice device, const VkSamplerYcbcrConversionCreateInfo*,
                                        const VkAllocationCallbacks*, VkSamplerYcbcrConversion* out) {
  *out = publish<VkSamplerYcbcrConversion>(std::make_shared<Conversion>(), get<Device>(device, "device"));
  return VK_SUCCESS;
}

void vkDestroySamplerYcbcrConversion(VkDevice device, VkSamplerYcbcrConversion conversion,
                                     const VkAllocationCallbacks*) {
  destroy<Conversion>(device, conversion, "ycbcrConversion");
}

VkFlags checkedUsage(std::string_view structure, VkFlags usage, VkFlags known) {
  Rules rule(structure);
  rule(usage != 0, "usage-requiredbitmask");
  rule(!(usage & ~known), "usage-parameter", usage);
  rule.refuseIfBroken();
  return usage;
}

}  // namespace

void checkMemorySuits(const Memory& memory, VkDeviceSize offset, const VkMemoryRequirements& needed) {
  require(needed.memoryTypeBits >> memory.typeIndex & 1, "RULE-memory-type", "type ", memory.typeIndex);
  require(offset % needed.alignment == 0 && offset < memory.size && needed.size <= memory.size - offset,
          "RULE-memory-range", needed.size, " bytes at ", offset, " of ", memory.size);
}

VkFlags chainedFlowUsage(const void* chain) {
  if (const auto* nv =
          findChained<VkOpticalFlowImageFormatInfoNV>(chain, VK_STRUCTURE_TYPE_OPTICAL_FLOW_IMAGE_FORMAT_INFO_NV)) {
    return checkedUsage("VkOpticalFlowImageFormatInfoNV", nv->usage, 0x1F);
  }
  const auto* graph = findChained<arm::ImageFormatInfo>(chain);
  return graph ? checkedUsage("VkDataGraphOpticalFlowImageFormatInfoARM", graph->usage, 0xF) : 0;
}

Entries resourceEntries() {
  return {
      ENTRY(vkAllocateMemory),
      ENTRY(vkFreeMemory),
      ENTRY(vkMapMemory),
      ENTRY(vkUnmapMemory),
      ENTRY(vkFlushMappedMemoryRanges),
      ENTRY(vkInvalidateMappedMemoryRanges),
      ENTRY(vkCreateBuffer),
      ENTRY(vkDestroyBuffer),
      ENTRY(vkGetBufferMemoryRequirements),
      ENTRY(vkBindBufferMemory),
      ENTRY(vkCreateImage),
      ENTRY(vkDestroyImage),
      ENTRY(vkGetImageMemoryRequirements),
      ENTRY(vkBindImageMemory),
      ENTRY(vkCreateImageView),
      ENTRY(vkDestroyImageView),
      ENTRY(vkCreateSamplerYcbcrConversion),
      ENTRY(vkDestroySamplerYcbcrConversion),
  };
}

}  // namespace testdriver
