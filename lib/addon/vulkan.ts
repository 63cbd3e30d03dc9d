import type { CheckedFrame, FrameFormat } from '../field/frame.js';
import { addon, type NativeHandle as Native } from './load.js';

/** What a physical device says of itself. */
export interface NativeDescription<Properties, Features> {
  properties: Properties;
  features: Features;
  extensions: string[];
  queueFamilies: { queueFlags: number; queueCount: number }[];
  memoryTypes: { propertyFlags: number; heapSize: number }[];
}

/** A 2D image with optimal tiling. A role of 0 is left out of the chain. */
export interface NativeImageKind {
  format: number;
  usage: number;
  opticalFlowUsage: number;
  dataGraphUsage: number;
}

/** One `VkSubmitInfo2`, with its queue. */
export interface NativeBatch {
  family: number;
  queueIndex: number;
  waits: NativeSemaphoreUse[];
  commandBuffers: Native[];
  signals: NativeSemaphoreUse[];
}

/**
 * For each step in turn: its family, its queue index, `overwritesInputOfNext`, and its command buffers. They go as
 * arguments, which the addon reads many times faster than the elements of an array.
 */
export type NativeSteps = (number | boolean | Native)[];

/** One `VkSemaphoreSubmitInfo`. */
export interface NativeSemaphoreUse {
  semaphore: Native;
  value: number;
  stageMask: bigint;
}

interface Requirements {
  size: number;
  memoryTypeBits: number;
}

/**
 * The addon's Vulkan functions. They check only what the addon's own memory safety needs, so nothing but lib/vulkan
 * may call them. An `object` is a struct with every member present, as lib/vulkan has checked it.
 */
export interface VulkanAddon {
  createInstance(shared: boolean): Promise<Native>;
  enumeratePhysicalDevices(instance: Native): Native[];
  describePhysicalDevice<Properties, Features>(physical: Native): NativeDescription<Properties, Features>;
  createDevice(physical: Native, config: object, shared: boolean): Promise<Native>;
  isDeviceLost(device: Native): boolean;
  closeInBackground(handle: Native): Promise<void>;

  getOptimalTilingFeatures(physical: Native, format: number): bigint;
  getMaxExtent(physical: Native, kind: NativeImageKind): { width: number; height: number } | undefined;
  allocateMemory(device: Native, size: number, typeIndex: number): Native;
  createImage(device: Native, kind: NativeImageKind, width: number, height: number): Native;
  getImageMemoryRequirements(image: Native): Requirements;
  bindImageMemory(image: Native, memory: Native): void;
  createImageView(image: Native, chromaAtMidpoint: boolean): Native;
  createBuffer(device: Native, size: number, usage: number): Native;
  getBufferMemoryRequirements(buffer: Native): Requirements;
  bindBufferMemory(buffer: Native, memory: Native): void;
  writeBytes(buffer: Native, offset: number, data: ArrayBufferView): void;
  writeFrame(buffer: Native, format: FrameFormat, frame: CheckedFrame): void;
  writeHint(buffer: Native, format: number, columns: number, vectors: Float32Array): Promise<boolean>;
  readBytes(waiter: Native, buffer: Native, offset: number, size: number): Promise<ArrayBuffer>;
  readVectors(waiter: Native, buffer: Native, format: number, count: number): Promise<Float32Array>;

  createCommandPool(device: Native, family: number): Native;
  allocateCommandBuffer(pool: Native): Native;
  beginCommandBuffer(commands: Native): void;
  endCommandBuffer(commands: Native): void;
  cmdPipelineBarrier(commands: Native, memory: object[], buffers: object[], images: object[]): void;
  cmdCopyBufferToImage(commands: Native, source: Native, target: Native, targetLayout: number): void;
  cmdCopyImageToBuffer(commands: Native, source: Native, sourceLayout: number, target: Native): void;
  cmdCopyImage(commands: Native, source: Native, sourceLayout: number, target: Native, targetLayout: number): void;
  createSemaphore(device: Native, initialValue: number): Native;
  /** A thread that waits for submissions and reads buffers, in the order in which they were asked for. */
  createWaiter(): Native;
  submit(waiter: Native, device: Native, batches: NativeBatch[], timeoutMs: number): Promise<void>;
  createStepSequence(device: Native): Native;
  submitSteps(waiter: Native, sequence: Native, timeoutMs: number, ...steps: NativeSteps): Promise<void>;

  getOpticalFlowFormats(physical: Native, usage: number): number[];
  createOpticalFlowSession(device: Native, createInfo: object, privateDataInfo?: object): Native;
  bindOpticalFlowSessionImage(session: Native, point: number, view: Native | undefined, layout: number): void;
  cmdOpticalFlowExecute(commands: Native, session: Native, flags: number, regions: object[]): void;

  createDescriptorSetLayout(device: Native, bindings: object[]): Native;
  createPipelineLayout(device: Native, setLayouts: Native[]): Native;
  allocateDescriptorSet(setLayout: Native): Native;
  writeDescriptor(set: Native, binding: number, view: Native, layout: number): void;
  cmdBindDescriptorSets(commands: Native, layout: Native, firstSet: number, sets: Native[]): void;

  getDataGraphOperations<Operation>(physical: Native, family: number): Operation[];
  getDataGraphFlowLimits<Limits>(physical: Native, family: number, operation: object): Limits;
  getDataGraphFlowFormats(physical: Native, family: number, operation: object, usage: number): number[];
  createDataGraphPipeline(layout: Native, config: object): Promise<Native>;
  createDataGraphSession(pipeline: Native, flags: bigint): Native;
  getDataGraphBindPoints(session: Native): { bindPoint: number; bindPointType: number; numObjects: number }[];
  getDataGraphMemoryRequirements(session: Native, bindPoint: number, objectIndex: number): Requirements;
  bindDataGraphMemory(session: Native, bindPoint: number, objectIndex: number, memory: Native): void;
  cmdBindDataGraphPipeline(commands: Native, pipeline: Native): void;
  cmdDispatchDataGraph(commands: Native, session: Native, opticalFlow?: object): void;
}

/** The addon's Vulkan functions, loaded on first use. */
export function vulkanAddon(): VulkanAddon {
  return addon().vulkan as VulkanAddon;
}
