// The part of Vulkan that this package uses. Types follow from the commands and structs named here.
import { lookUp, type Registry } from './registry.js';

function words(text: string): string[] {
  return text.trim().split(/\s+/);
}

/** The commands of each function table. */
export const COMMAND_TABLES: Readonly<Record<string, readonly string[]>> = {
  GLOBAL: ['vkCreateInstance'],
  INSTANCE: words(`
    vkDestroyInstance vkEnumeratePhysicalDevices vkEnumerateDeviceExtensionProperties vkCreateDevice vkGetDeviceProcAddr
    vkGetPhysicalDeviceProperties vkGetPhysicalDeviceProperties2 vkGetPhysicalDeviceFeatures2
    vkGetPhysicalDeviceQueueFamilyProperties vkGetPhysicalDeviceMemoryProperties vkGetPhysicalDeviceFormatProperties2
    vkGetPhysicalDeviceImageFormatProperties2 vkGetPhysicalDeviceOpticalFlowImageFormatsNV
    vkGetPhysicalDeviceQueueFamilyDataGraphPropertiesARM
    vkGetPhysicalDeviceQueueFamilyDataGraphEngineOperationPropertiesARM
    vkGetPhysicalDeviceQueueFamilyDataGraphOpticalFlowImageFormatsARM`),
  DEVICE: words(`
    vkDestroyDevice vkDeviceWaitIdle vkGetDeviceQueue vkAllocateMemory vkFreeMemory vkMapMemory
    vkCreateImage vkDestroyImage vkGetImageMemoryRequirements vkBindImageMemory vkCreateImageView vkDestroyImageView
    vkCreateSamplerYcbcrConversion vkDestroySamplerYcbcrConversion
    vkCreateBuffer vkDestroyBuffer vkGetBufferMemoryRequirements vkBindBufferMemory
    vkCreateCommandPool vkDestroyCommandPool vkAllocateCommandBuffers vkBeginCommandBuffer vkEndCommandBuffer
    vkCmdPipelineBarrier2 vkCmdCopyBufferToImage vkCmdCopyImage vkCmdCopyImageToBuffer
    vkCreateSemaphore vkDestroySemaphore vkWaitSemaphores vkQueueSubmit2`),
  OPTICAL_FLOW_NV: words(`
    vkCreateOpticalFlowSessionNV vkDestroyOpticalFlowSessionNV vkBindOpticalFlowSessionImageNV
    vkCmdOpticalFlowExecuteNV`),
  DATA_GRAPH_ARM: words(`
    vkCreateDescriptorSetLayout vkDestroyDescriptorSetLayout vkCreatePipelineLayout vkDestroyPipelineLayout
    vkCreateDescriptorPool vkDestroyDescriptorPool vkAllocateDescriptorSets vkUpdateDescriptorSets
    vkCreateDataGraphPipelinesARM vkDestroyPipeline vkCreateDataGraphPipelineSessionARM
    vkDestroyDataGraphPipelineSessionARM vkGetDataGraphPipelineSessionBindPointRequirementsARM
    vkGetDataGraphPipelineSessionMemoryRequirementsARM vkBindDataGraphPipelineSessionMemoryARM
    vkCmdBindPipeline vkCmdBindDescriptorSets vkCmdDispatchDataGraphARM`),
};

/** Types that no command names: chained structs, and flag bits. */
export const EXTRA_TYPES: readonly string[] = words(`
  VkPhysicalDeviceDriverProperties VkPhysicalDeviceVulkan11Features VkPhysicalDeviceVulkan12Features
  VkPhysicalDeviceVulkan13Features VkFormatProperties3 VkSemaphoreTypeCreateInfo VkSamplerYcbcrConversionInfo
  VkPhysicalDeviceOpticalFlowFeaturesNV VkPhysicalDeviceOpticalFlowPropertiesNV
  VkOpticalFlowSessionCreatePrivateDataInfoNV VkPhysicalDeviceDataGraphFeaturesARM
  VkPhysicalDeviceDataGraphOpticalFlowFeaturesARM VkQueueFamilyDataGraphOpticalFlowPropertiesARM
  VkDataGraphPipelineSingleNodeCreateInfoARM VkDataGraphPipelineOpticalFlowCreateInfoARM
  VkDataGraphPipelineResourceInfoImageLayoutARM VkDataGraphPipelineOpticalFlowDispatchInfoARM
  VkImageCreateFlagBits VkImageUsageFlagBits VkImageAspectFlagBits VkCommandPoolCreateFlagBits VkShaderStageFlagBits
  VkPipelineStageFlagBits2 VkAccessFlagBits2 VkFormatFeatureFlagBits2`);

/** Structs that are only ever passed as null. */
export const OPAQUE_TYPES: readonly string[] = words(`
  VkAllocationCallbacks VkCommandBufferInheritanceInfo VkCopyDescriptorSet VkDescriptorBufferInfo VkPushConstantRange`);

/** API constants that size no array. */
export const EXTRA_CONSTANTS: readonly string[] = words('VK_TRUE VK_FALSE VK_WHOLE_SIZE VK_QUEUE_FAMILY_IGNORED');

const ALL = /./;

/** The enumerations that TypeScript has, and which of their values get a name. */
export const PUBLIC_VALUES: Readonly<Record<string, RegExp>> = {
  VkFormat:
    /^VK_FORMAT_(UNDEFINED|(R8|R8G8B8|B8G8R8|R8G8B8A8|B8G8R8A8|G8_B8R8_2PLANE_420)_UNORM|R(8|16|32)_UINT|R16G16_(SFLOAT|SFIXED5_NV)|B10G11R11_UFLOAT_PACK32)$/,
  VkImageLayout: /_LAYOUT_(UNDEFINED|GENERAL|(SHADER_READ_ONLY|TRANSFER_SRC|TRANSFER_DST)_OPTIMAL)$/,
  VkImageUsageFlagBits: /_USAGE_(TRANSFER_SRC|TRANSFER_DST|SAMPLED|STORAGE)_BIT$/,
  VkBufferUsageFlagBits: /_USAGE_TRANSFER_/,
  VkQueueFlagBits: ALL,
  VkMemoryPropertyFlagBits: /_BIT$/,
  VkPhysicalDeviceType: ALL,
  VkDriverId: /_(NVIDIA_PROPRIETARY|MESA_NVK|MESA_DOZEN)$/,
  VkDescriptorType: /_TYPE_(SAMPLED|STORAGE)_IMAGE$/,
  VkPipelineBindPoint: /DATA_GRAPH/,
  VkPipelineStageFlagBits2: /_2_(NONE|(ALL_COMMANDS|ALL_TRANSFER|COPY|HOST|OPTICAL_FLOW|DATA_GRAPH)_BIT(_NV|_ARM)?)$/,
  VkAccessFlagBits2: /_2_(NONE|(TRANSFER|HOST|MEMORY|OPTICAL_FLOW|DATA_GRAPH)_(READ|WRITE)_BIT(_NV|_ARM)?)$/,
  VkFormatFeatureFlagBits2:
    /OPTICAL_FLOW|_2_(SAMPLED_IMAGE|STORAGE_IMAGE|TRANSFER_SRC|TRANSFER_DST)_BIT$|_CHROMA_SAMPLES/,
  VkOpticalFlowUsageFlagBitsNV: ALL,
  VkOpticalFlowGridSizeFlagBitsNV: ALL,
  VkOpticalFlowPerformanceLevelNV: ALL,
  VkOpticalFlowSessionBindingPointNV: ALL,
  VkOpticalFlowSessionCreateFlagBitsNV: ALL,
  VkOpticalFlowExecuteFlagBitsNV: ALL,
  VkDataGraphOpticalFlowImageUsageFlagBitsARM: ALL,
  VkDataGraphOpticalFlowGridSizeFlagBitsARM: ALL,
  VkDataGraphOpticalFlowPerformanceLevelARM: ALL,
  VkDataGraphOpticalFlowCreateFlagBitsARM: /ENABLE/,
  VkDataGraphOpticalFlowExecuteFlagBitsARM: ALL,
  VkDataGraphPipelineNodeTypeARM: ALL,
  VkDataGraphPipelineNodeConnectionTypeARM: ALL,
  VkDataGraphPipelineSessionCreateFlagBitsARM: /OPTICAL_FLOW/,
  VkDataGraphPipelineSessionBindPointARM: /TRANSIENT|OPTICAL_FLOW/,
  VkDataGraphPipelineSessionBindPointTypeARM: ALL,
  VkPhysicalDeviceDataGraphProcessingEngineTypeARM: /DEFAULT/,
  VkPhysicalDeviceDataGraphOperationTypeARM: /_ARM$/,
};

/** Enumerations whose unnamed values TypeScript must also know, to tell a wrong value from one that is not valid. */
export const COMPLETE_ENUMERATIONS: readonly string[] = ['VkFormat', 'VkImageLayout'];

/** The values of an enumeration that get a name, in TypeScript and in C. */
export function namedValues(registry: Registry, enumeration: string): [string, bigint][] {
  const pattern = PUBLIC_VALUES[enumeration] ?? ALL;
  return [...lookUp(registry.enumerations, enumeration).values].filter(([name]) => pattern.test(name));
}

/** The first line of each generated file. */
export function banner(registry: Registry): string {
  return `// Generated by scripts/generate-vulkan.ts from the Vulkan registry, header version ${registry.headerVersion}. Do not edit.`;
}
