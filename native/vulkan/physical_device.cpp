#include "vulkan/physical_device.h"

#include <algorithm>

namespace vkof::vulkan {

FeatureChain::FeatureChain(const Features& features) {
  const auto add = [this](auto& link, VkBool32& member, bool wanted) {
    member = wanted ? VK_TRUE : VK_FALSE;
    if (wanted) chain(head_, link);
  };
  add(vulkan11_, vulkan11_.samplerYcbcrConversion, features.samplerYcbcrConversion);
  add(vulkan12_, vulkan12_.timelineSemaphore, features.timelineSemaphore);
  add(vulkan13_, vulkan13_.synchronization2, features.synchronization2);
  add(opticalFlow_, opticalFlow_.opticalFlow, features.opticalFlow);
  add(dataGraph_, dataGraph_.dataGraph, features.dataGraph);
  add(dataGraphOpticalFlow_, dataGraphOpticalFlow_.dataGraphOpticalFlow, features.dataGraphOpticalFlow);
}

Features FeatureChain::read() const {
  return {.synchronization2 = vulkan13_.synchronization2 != 0,
          .timelineSemaphore = vulkan12_.timelineSemaphore != 0,
          .samplerYcbcrConversion = vulkan11_.samplerYcbcrConversion != 0,
          .opticalFlow = opticalFlow_.opticalFlow != 0,
          .dataGraph = dataGraph_.dataGraph != 0,
          .dataGraphOpticalFlow = dataGraphOpticalFlow_.dataGraphOpticalFlow != 0};
}

void FeatureChain::clear() {
  vulkan11_.samplerYcbcrConversion = vulkan12_.timelineSemaphore = vulkan13_.synchronization2 = VK_FALSE;
  opticalFlow_.opticalFlow = dataGraph_.dataGraph = dataGraphOpticalFlow_.dataGraphOpticalFlow = VK_FALSE;
}

std::vector<PhysicalDevice> PhysicalDevice::all(const std::shared_ptr<Instance>& instance) {
  std::vector<PhysicalDevice> devices;
  for (auto* handle : enumerate(instance->table().vkEnumeratePhysicalDevices, VkPhysicalDevice{}, instance->handle())) {
    devices.push_back({instance, handle});
  }
  return devices;
}

Description PhysicalDevice::describe() const {
  const InstanceTable& vk = table();
  Description result;
  vk.vkGetPhysicalDeviceProperties(handle, &result.properties);
  vk.vkGetPhysicalDeviceMemoryProperties(handle, &result.memory);
  uint32_t familyCount = 0;
  vk.vkGetPhysicalDeviceQueueFamilyProperties(handle, &familyCount, nullptr);
  result.queueFamilies.resize(familyCount);
  vk.vkGetPhysicalDeviceQueueFamilyProperties(handle, &familyCount, result.queueFamilies.data());
  for (const auto& found :
       enumerate(vk.vkEnumerateDeviceExtensionProperties, VkExtensionProperties{}, handle, nullptr)) {
    result.extensions.emplace_back(found.extensionName);
  }
  const auto has = [&](const char* name) {
    return std::count(result.extensions.begin(), result.extensions.end(), name) > 0;
  };
  if (result.properties.apiVersion < apiVersion(1, 2)) return result;

  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};
  chain(properties, result.driver);
  if (has("VK_NV_optical_flow")) {
    result.opticalFlow = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_OPTICAL_FLOW_PROPERTIES_NV};
    chain(properties, *result.opticalFlow);
  }
  vk.vkGetPhysicalDeviceProperties2(handle, &properties);
  if (result.properties.apiVersion < apiVersion(1, 3)) return result;

  FeatureChain features({.synchronization2 = true,
                         .timelineSemaphore = true,
                         .samplerYcbcrConversion = true,
                         .opticalFlow = has("VK_NV_optical_flow"),
                         .dataGraph = has("VK_ARM_data_graph"),
                         .dataGraphOpticalFlow = has("VK_ARM_data_graph_optical_flow")});
  features.clear();
  vk.vkGetPhysicalDeviceFeatures2(handle, &features.head());
  result.features = features.read();
  return result;
}

VkFormatFeatureFlags2 PhysicalDevice::optimalTilingFeatures(VkFormat format) const {
  VkFormatProperties2 properties{VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2};
  VkFormatProperties3 wide{VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3};
  chain(properties, wide);
  table().vkGetPhysicalDeviceFormatProperties2(handle, format, &properties);
  return wide.optimalTilingFeatures | properties.formatProperties.optimalTilingFeatures;
}

std::optional<VkExtent3D> PhysicalDevice::maxExtent(const ImageKind& kind) const {
  VkPhysicalDeviceImageFormatInfo2 info{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
                                        .format = kind.format,
                                        .type = VK_IMAGE_TYPE_2D,
                                        .tiling = VK_IMAGE_TILING_OPTIMAL,
                                        .usage = kind.usage,
                                        .flags = kind.flags()};
  const ImageRoleChain role(info, kind);
  VkImageFormatProperties2 properties{VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2};
  const auto& query = table().vkGetPhysicalDeviceImageFormatProperties2;
  query.requirePresent();
  const VkResult result = query.unchecked()(handle, &info, &properties);
  if (result == VK_ERROR_FORMAT_NOT_SUPPORTED) return std::nullopt;
  if (result < 0) throw Failure(query.name(), resultName(result));
  return properties.imageFormatProperties.maxExtent;
}

}  // namespace vkof::vulkan
