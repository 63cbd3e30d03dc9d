// Instances, and the core queries on their physical devices.
#include <cstring>

#include "arm_types.h"
#include "control.h"
#include "entry.h"

namespace testdriver {
namespace {

const Profile& profileOf(VkPhysicalDevice handle) { return get<PhysicalDevice>(handle, "physicalDevice")->profile; }

VkResult vkEnumerateInstanceVersion(uint32_t* version) {
  *version = VK_API_VERSION_1_3;
  return VK_SUCCESS;
}

VkResult vkEnumerateInstanceExtensionProperties(const char*, uint32_t* count, VkExtensionProperties*) {
  *count = 0;
  return VK_SUCCESS;
}

VkResult vkCreateInstance(const VkInstanceCreateInfo*, const VkAllocationCallbacks*, VkInstance* out) {
  require(environmentProblem().empty(), "DRIVER-bad-setting", environmentProblem());
  const auto instance = std::make_shared<Instance>();
  for (const Profile& profile : world().settings.profiles) {
    const auto physical = std::make_shared<PhysicalDevice>();
    physical->profile = profile;
    physical->index = instance->physicalDevices.size();
    publish<VkPhysicalDevice>(physical);
    instance->physicalDevices.push_back(physical);
  }
  *out = publish<VkInstance>(instance);
  return VK_SUCCESS;
}

void vkDestroyInstance(VkInstance handle, const VkAllocationCallbacks*) {
  if (!handle) return;
  const auto instance = get<Instance>(handle, "instance");
  const auto left = findAll<Device>([&](const Device& d) { return contains(instance->physicalDevices, d.physical); });
  check(left.empty(), "LEAK-at-instance-destruction", left.size(), " VkDevice");
  for (const auto& physical : instance->physicalDevices) unregisterObject(*physical);
  unregisterObject(*instance);
}

VkResult vkEnumeratePhysicalDevices(VkInstance instance, uint32_t* count, VkPhysicalDevice* out) {
  return enumerate(get<Instance>(instance, "instance")->physicalDevices, count, out,
                   [](auto& to, const auto& from) { to = std::bit_cast<VkPhysicalDevice>(from->handle); });
}

VkResult vkEnumerateDeviceExtensionProperties(VkPhysicalDevice physical, const char*, uint32_t* count,
                                              VkExtensionProperties* out) {
  return enumerate(profileOf(physical).extensions(), count, out, [](auto& to, const char* name) {
    copyName(to.extensionName, name);
    to.specVersion = 1;
  });
}

// Only the limits that bear on images, memory and descriptors.
VkPhysicalDeviceLimits limitsOf(const Profile& profile) {
  VkPhysicalDeviceLimits limits{};
  limits.maxImageDimension1D = limits.maxImageDimension2D = profile.maxImageDimension;
  limits.maxImageArrayLayers = 2048;
  limits.maxMemoryAllocationCount = limits.maxSamplerAllocationCount = 4096;
  limits.bufferImageGranularity = 1024;
  limits.maxBoundDescriptorSets = 4;
  limits.maxPerStageResources = 128;
  limits.maxPerStageDescriptorSampledImages = limits.maxDescriptorSetSampledImages = 16;
  limits.maxPerStageDescriptorStorageImages = limits.maxDescriptorSetStorageImages = 16;
  limits.minMemoryMapAlignment = limits.nonCoherentAtomSize = 64;
  limits.optimalBufferCopyOffsetAlignment = limits.optimalBufferCopyRowPitchAlignment = 1;
  limits.timestampPeriod = 1;
  return limits;
}

void vkGetPhysicalDeviceProperties(VkPhysicalDevice physical, VkPhysicalDeviceProperties* out) {
  const Profile& p = profileOf(physical);
  *out = {p.apiVersion, p.driverVersion, p.vendorId, p.deviceId, p.type, {}, {}, limitsOf(p), {}};
  copyName(out->deviceName, p.deviceName.c_str());
}

template <class T>
void fillIdentity(T* out, const PhysicalDevice& physical) {
  if (!out) return;
  const std::array<uint32_t, 4> uuid = {physical.profile.vendorId, physical.profile.deviceId, physical.index, 1};
  std::memcpy(out->deviceUUID, uuid.data(), VK_UUID_SIZE);
  std::memset(out->driverUUID, static_cast<int>(physical.profile.driverId), VK_UUID_SIZE);
  out->deviceLUIDValid = VK_FALSE;
}

template <class T>
void fillDriver(T* out, const Profile& profile) {
  if (!out) return;
  out->driverID = static_cast<VkDriverId>(profile.driverId);
  copyName(out->driverName, profile.driverName.c_str());
  copyName(out->driverInfo, profile.driverInfo.c_str());
  out->conformanceVersion = {1, 3, 0, 0};
}

#define CHAINED(Struct, TYPE) \
  findChained<VkPhysicalDevice##Struct>(out->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##TYPE)

void vkGetPhysicalDeviceProperties2(VkPhysicalDevice handle, VkPhysicalDeviceProperties2* out) {
  const auto physical = get<PhysicalDevice>(handle, "physicalDevice");
  const Profile& profile = physical->profile;
  vkGetPhysicalDeviceProperties(handle, &out->properties);
  fillIdentity(CHAINED(IDProperties, ID_PROPERTIES), *physical);
  fillDriver(CHAINED(DriverProperties, DRIVER_PROPERTIES), profile);
  if (auto* v11 = CHAINED(Vulkan11Properties, VULKAN_1_1_PROPERTIES)) {
    fillIdentity(v11, *physical);
    v11->maxPerSetDescriptors = 1024;
    v11->maxMemoryAllocationSize = profile.memoryHeaps[0].size;
  }
  if (auto* v12 = CHAINED(Vulkan12Properties, VULKAN_1_2_PROPERTIES)) {
    fillDriver(v12, profile);
    v12->maxTimelineSemaphoreValueDifference = INT32_MAX;
    v12->maxPerStageDescriptorUpdateAfterBindSampledImages = v12->maxDescriptorSetUpdateAfterBindSampledImages = 16;
    v12->maxPerStageDescriptorUpdateAfterBindStorageImages = v12->maxDescriptorSetUpdateAfterBindStorageImages = 16;
  }
  if (auto* v13 = CHAINED(Vulkan13Properties, VULKAN_1_3_PROPERTIES)) v13->maxBufferSize = profile.memoryHeaps[0].size;
  if (auto* timeline = CHAINED(TimelineSemaphoreProperties, TIMELINE_SEMAPHORE_PROPERTIES)) {
    timeline->maxTimelineSemaphoreValueDifference = INT32_MAX;
  }
  auto* flow = CHAINED(OpticalFlowPropertiesNV, OPTICAL_FLOW_PROPERTIES_NV);
  if (flow && profile.extension == Extension::nv) {
    const auto header = std::pair(flow->sType, flow->pNext);
    *flow = profile.flow;
    std::tie(flow->sType, flow->pNext) = header;
  }
}

void vkGetPhysicalDeviceFeatures(VkPhysicalDevice, VkPhysicalDeviceFeatures* out) { *out = {}; }

void vkGetPhysicalDeviceFeatures2(VkPhysicalDevice physical, VkPhysicalDeviceFeatures2* out) {
  const Profile& profile = profileOf(physical);
  out->features = {};
  if (auto* f = CHAINED(Vulkan11Features, VULKAN_1_1_FEATURES)) f->samplerYcbcrConversion = VK_TRUE;
  if (auto* f = CHAINED(Vulkan12Features, VULKAN_1_2_FEATURES)) f->timelineSemaphore = VK_TRUE;
  if (auto* f = CHAINED(Vulkan13Features, VULKAN_1_3_FEATURES)) f->synchronization2 = VK_TRUE;
  if (auto* f = CHAINED(TimelineSemaphoreFeatures, TIMELINE_SEMAPHORE_FEATURES)) f->timelineSemaphore = VK_TRUE;
  if (auto* f = CHAINED(Synchronization2Features, SYNCHRONIZATION_2_FEATURES)) f->synchronization2 = VK_TRUE;
  if (auto* f = CHAINED(SamplerYcbcrConversionFeatures, SAMPLER_YCBCR_CONVERSION_FEATURES)) {
    f->samplerYcbcrConversion = VK_TRUE;
  }
  if (profile.extension == Extension::nv) {
    if (auto* f = CHAINED(OpticalFlowFeaturesNV, OPTICAL_FLOW_FEATURES_NV)) f->opticalFlow = profile.feature;
  } else if (profile.extension == Extension::arm) {
    if (auto* f = findChained<arm::GraphFeatures>(out->pNext)) f->dataGraph = VK_TRUE;
    if (auto* f = findChained<arm::FlowFeatures>(out->pNext)) f->dataGraphOpticalFlow = profile.feature;
  }
}

VkQueueFamilyProperties describe(const Family& family) {
  return {family.flags, family.queueCount, family.timestampValidBits, {1, 1, 1}};
}

void vkGetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice physical, uint32_t* count,
                                              VkQueueFamilyProperties* out) {
  enumerate(profileOf(physical).families, count, out, [](auto& to, const Family& from) { to = describe(from); });
}

void vkGetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice physical, uint32_t* count,
                                               VkQueueFamilyProperties2* out) {
  enumerate(profileOf(physical).families, count, out,
            [](auto& to, const Family& from) { to.queueFamilyProperties = describe(from); });
}

void vkGetPhysicalDeviceMemoryProperties(VkPhysicalDevice physical, VkPhysicalDeviceMemoryProperties* out) {
  const Profile& profile = profileOf(physical);
  *out = {};
  out->memoryTypeCount = profile.memoryTypes.size();
  out->memoryHeapCount = profile.memoryHeaps.size();
  std::copy(profile.memoryTypes.begin(), profile.memoryTypes.end(), out->memoryTypes);
  std::copy(profile.memoryHeaps.begin(), profile.memoryHeaps.end(), out->memoryHeaps);
}

void vkGetPhysicalDeviceMemoryProperties2(VkPhysicalDevice physical, VkPhysicalDeviceMemoryProperties2* out) {
  vkGetPhysicalDeviceMemoryProperties(physical, &out->memoryProperties);
}

void vkGetPhysicalDeviceFormatProperties(VkPhysicalDevice physical, VkFormat format, VkFormatProperties* out) {
  *out = {0, static_cast<VkFlags>(formatFeatures(profileOf(physical), format)), 0};
}

void vkGetPhysicalDeviceFormatProperties2(VkPhysicalDevice physical, VkFormat format, VkFormatProperties2* out) {
  vkGetPhysicalDeviceFormatProperties(physical, format, &out->formatProperties);
  if (auto* wide = findChained<VkFormatProperties3>(out->pNext, VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3)) {
    wide->linearTilingFeatures = wide->bufferFeatures = 0;
    wide->optimalTilingFeatures = formatFeatures(profileOf(physical), format);
  }
}

VkResult vkGetPhysicalDeviceImageFormatProperties(VkPhysicalDevice physical, VkFormat format, VkImageType type,
                                                  VkImageTiling tiling, VkImageUsageFlags usage, VkImageCreateFlags,
                                                  VkImageFormatProperties* out) {
  const Profile& profile = profileOf(physical);
  const VkFormatFeatureFlags2 features = formatFeatures(profile, format);
  *out = {};
  if (!features || type != VK_IMAGE_TYPE_2D || tiling != VK_IMAGE_TILING_OPTIMAL ||
      ((usage & VK_IMAGE_USAGE_STORAGE_BIT) && !(features & VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT))) {
    return VK_ERROR_FORMAT_NOT_SUPPORTED;
  }
  *out = {{profile.maxImageDimension, profile.maxImageDimension, 1}, 1, 1, VK_SAMPLE_COUNT_1_BIT, 1ULL << 40};
  return VK_SUCCESS;
}

VkResult vkGetPhysicalDeviceImageFormatProperties2(VkPhysicalDevice physical,
                                                   const VkPhysicalDeviceImageFormatInfo2* info,
                                                   VkImageFormatProperties2* out) {
  const VkFlags flowUsage = chainedFlowUsage(info->pNext);
  if (flowUsage && !contains(profileOf(physical).formatsFor(flowUsage), info->format)) {
    out->imageFormatProperties = {};
    return VK_ERROR_FORMAT_NOT_SUPPORTED;
  }
  return vkGetPhysicalDeviceImageFormatProperties(physical, info->format, info->type, info->tiling, info->usage,
                                                  info->flags, &out->imageFormatProperties);
}

// The loader refuses a driver without it.
void vkGetPhysicalDeviceSparseImageFormatProperties(VkPhysicalDevice, VkFormat, VkImageType, VkSampleCountFlagBits,
                                                    VkImageUsageFlags, VkImageTiling, uint32_t* count,
                                                    VkSparseImageFormatProperties*) {
  *count = 0;
}

VkFormatFeatureFlags2 coreFeatures(const Profile& profile, VkFormat format) {
  constexpr VkFormatFeatureFlags2 kSampledAndCopied =
      VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_TRANSFER_DST_BIT;
  switch (static_cast<int>(format)) {
    case VK_FORMAT_R8_UNORM:
    case VK_FORMAT_R8G8_UNORM:
    case VK_FORMAT_R8G8B8A8_UNORM:
    case VK_FORMAT_B8G8R8A8_UNORM:
    case VK_FORMAT_B10G11R11_UFLOAT_PACK32:
    case VK_FORMAT_R16G16_SFLOAT:
      return 0x1DD83;
    case VK_FORMAT_R8_UINT:
    case VK_FORMAT_R16_UINT:
    case VK_FORMAT_R32_UINT:
    case VK_FORMAT_R16G16_SINT:
      return 0x1CC83;
    case kNv12:
      return profile.extension == Extension::arm ? 0 : 0xCFD001;
    case kFixed5:  // No report records this format; these are the features that NVIDIA's sample relies on.
      return profile.extension == Extension::nv ? kSampledAndCopied : 0;
    default:
      return 0;
  }
}

}  // namespace

VkFormatFeatureFlags2 formatFeatures(const Profile& profile, VkFormat format) {
  VkFormatFeatureFlags2 features = coreFeatures(profile, format);
  if (!features || profile.emulationQuirks) return features;
  const bool nv = profile.extension == Extension::nv;
  const auto add = [&](VkFlags usage, VkFormatFeatureFlags2 bit) {
    if (contains(profile.formatsFor(usage), format)) features |= bit;
  };
  add(kInputUsage, nv ? VK_FORMAT_FEATURE_2_OPTICAL_FLOW_IMAGE_BIT_NV : arm::kImageFeature);
  add(kOutputUsage, nv ? VK_FORMAT_FEATURE_2_OPTICAL_FLOW_VECTOR_BIT_NV : arm::kVectorFeature);
  add(kCostUsage, nv ? VK_FORMAT_FEATURE_2_OPTICAL_FLOW_COST_BIT_NV : arm::kCostFeature);
  return features;
}

Entries instanceEntries() {
  return {ENTRY(vkEnumerateInstanceVersion), ENTRY(vkEnumerateInstanceExtensionProperties), ENTRY(vkCreateInstance),
          ENTRY(vkDestroyInstance), ENTRY(vkEnumeratePhysicalDevices)};
}

Entries physicalDeviceEntries() {
  return {
      ENTRY(vkEnumerateDeviceExtensionProperties),
      ENTRY(vkGetPhysicalDeviceProperties),
      ENTRY(vkGetPhysicalDeviceProperties2),
      ENTRY(vkGetPhysicalDeviceFeatures),
      ENTRY(vkGetPhysicalDeviceFeatures2),
      ENTRY(vkGetPhysicalDeviceQueueFamilyProperties),
      ENTRY(vkGetPhysicalDeviceQueueFamilyProperties2),
      ENTRY(vkGetPhysicalDeviceMemoryProperties),
      ENTRY(vkGetPhysicalDeviceMemoryProperties2),
      ENTRY(vkGetPhysicalDeviceFormatProperties),
      ENTRY(vkGetPhysicalDeviceFormatProperties2),
      ENTRY(vkGetPhysicalDeviceImageFormatProperties),
      ENTRY(vkGetPhysicalDeviceImageFormatProperties2),
      ENTRY(vkGetPhysicalDeviceSparseImageFormatProperties),
  };
}

}  // namespace testdriver
