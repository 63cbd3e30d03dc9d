// vk-optical-flow/vulkan: the spec's names less `vk` and `VK_`, with every call checked before it reaches the driver.
export { ValidationError, VulkanError } from '../errors.js';
export {
  allocateDescriptorSets,
  createDescriptorSetLayout,
  createPipelineLayout,
  type DescriptorSet,
  type DescriptorSetLayout,
  type DescriptorSetLayoutBinding,
  destroyDescriptorSetLayout,
  destroyPipelineLayout,
  freeDescriptorSets,
  type PipelineLayout,
  updateDescriptorSets,
  type WriteDescriptorSet,
} from './arm/descriptors.js';
export {
  cmdBindDescriptorSets,
  cmdBindPipeline,
  cmdDispatchDataGraphARM,
  type DataGraphPipelineDispatchInfoARM,
  type DataGraphPipelineOpticalFlowDispatchInfoARM,
} from './arm/dispatch.js';
export { createDataGraphPipelinesARM, destroyPipeline, type Pipeline } from './arm/pipeline.js';
export type {
  DataGraphPipelineCreateInfoARM,
  DataGraphPipelineResourceInfoARM,
  DataGraphPipelineSingleNodeConnectionARM,
  DataGraphPipelineSingleNodeCreateInfoARM,
} from './arm/pipeline-info.js';
export {
  getPhysicalDeviceQueueFamilyDataGraphEngineOperationPropertiesARM,
  getPhysicalDeviceQueueFamilyDataGraphOpticalFlowImageFormatsARM,
  getPhysicalDeviceQueueFamilyDataGraphPropertiesARM,
  type QueueFamilyDataGraphPropertiesARM,
} from './arm/queries.js';
export {
  bindDataGraphPipelineSessionMemoryARM,
  createDataGraphPipelineSessionARM,
  type DataGraphPipelineSessionARM,
  type DataGraphPipelineSessionBindPointRequirementARM,
  type DataGraphPipelineSessionCreateInfoARM,
  type DataGraphPipelineSessionMemoryInfoARM,
  destroyDataGraphPipelineSessionARM,
  getDataGraphPipelineSessionBindPointRequirementsARM,
  getDataGraphPipelineSessionMemoryRequirementsARM,
} from './arm/session.js';
export {
  type BufferMemoryBarrier2,
  cmdPipelineBarrier2,
  type DependencyInfo,
  type ImageMemoryBarrier2,
  type MemoryBarrier2,
} from './core/barriers.js';
export {
  type Buffer,
  type BufferCreateInfo,
  createBuffer,
  destroyBuffer,
  readBuffer,
  writeBuffer,
} from './core/buffers.js';
export {
  allocateCommandBuffers,
  beginCommandBuffer,
  type CommandBuffer,
  type CommandBufferAllocateInfo,
  type CommandPool,
  createCommandPool,
  destroyCommandPool,
  endCommandBuffer,
} from './core/command-buffers.js';
export { cmdCopyBufferToImage, cmdCopyImage, cmdCopyImageToBuffer } from './core/copies.js';
export {
  createDevice,
  type Device,
  type DeviceCreateInfo,
  type DeviceQueueCreateInfo,
  destroyDevice,
  type EnabledFeatures,
  getDeviceQueue,
  isDeviceLost,
  type Queue,
} from './core/device.js';
export {
  createImage,
  createImageView,
  destroyImage,
  destroyImageView,
  type Extent2D,
  type Image,
  type ImageCreateInfo,
  type ImageView,
  type OpticalFlowImageFormatInfo,
} from './core/images.js';
export {
  createInstance,
  destroyInstance,
  enumeratePhysicalDevices,
  type Instance,
  type InstanceCreateInfo,
} from './core/instance.js';
export type { MemoryRequirements } from './core/memory.js';
export {
  enumerateDeviceExtensionProperties,
  type FlowLimits,
  getPhysicalDeviceFeatures,
  getPhysicalDeviceFormatProperties,
  getPhysicalDeviceMemoryProperties,
  getPhysicalDeviceProperties,
  getPhysicalDeviceQueueFamilyProperties,
  type MemoryType,
  type PhysicalDevice,
  type PhysicalDeviceFeatures,
  type PhysicalDeviceOpticalFlowPropertiesNV,
  type PhysicalDeviceProperties,
  type QueueFamilyProperties,
} from './core/physical-device.js';
export { createSemaphore, destroySemaphore, type Semaphore } from './core/semaphores.js';
export { queueSubmit2, type SemaphoreSubmitInfo, type SubmitInfo2, type SubmitOptions } from './core/submit.js';
export type { FlowCreateInfo } from './flow-create-info.js';
export * from './generated/constants.js';
export { bindOpticalFlowSessionImageNV } from './nv/bindings.js';
export {
  cmdOpticalFlowExecuteNV,
  type OpticalFlowExecuteInfoNV,
  type Rect2D,
  type RegionAlignment,
  regionAlignmentNV,
} from './nv/execute.js';
export { getPhysicalDeviceOpticalFlowImageFormatsNV } from './nv/formats.js';
export {
  createOpticalFlowSessionNV,
  destroyOpticalFlowSessionNV,
  type OpticalFlowSessionCreateInfoNV,
  type OpticalFlowSessionCreatePrivateDataInfoNV,
  type OpticalFlowSessionNV,
} from './nv/session.js';
