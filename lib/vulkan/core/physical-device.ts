import { type NativeDescription, vulkanAddon } from '../../addon/vulkan.js';
import { checkEnum, implicitVuid } from '../checks.js';
import { VkFormat } from '../generated/enumerations.js';
import { checkParameter, Handle } from './handle.js';

/** The limits that both extensions report. A grid's bit is its size in pixels. */
export interface FlowLimits {
  supportedOutputGridSizes: number;
  supportedHintGridSizes: number;
  hintSupported: boolean;
  costSupported: boolean;
  minWidth: number;
  minHeight: number;
  maxWidth: number;
  maxHeight: number;
}

/** `VkPhysicalDeviceOpticalFlowPropertiesNV`. */
export interface PhysicalDeviceOpticalFlowPropertiesNV extends FlowLimits {
  bidirectionalFlowSupported: boolean;
  globalFlowSupported: boolean;
  maxNumRegionsOfInterest: number;
}

/** The parts of `VkPhysicalDeviceProperties` and `VkPhysicalDeviceDriverProperties` that name a device. */
export interface PhysicalDeviceProperties {
  apiVersion: number;
  driverVersion: number;
  vendorID: number;
  deviceID: number;
  deviceType: number;
  deviceName: string;
  driverID: number;
  driverName: string;
  driverInfo: string;
  /** Present if the device lists VK_NV_optical_flow. */
  opticalFlow?: PhysicalDeviceOpticalFlowPropertiesNV;
}

/** The features that optical flow needs, whichever struct holds them. All false below Vulkan 1.3. */
export interface PhysicalDeviceFeatures {
  synchronization2: boolean;
  timelineSemaphore: boolean;
  samplerYcbcrConversion: boolean;
  opticalFlow: boolean;
  dataGraph: boolean;
  dataGraphOpticalFlow: boolean;
}

/** The parts of `VkQueueFamilyProperties` that matter here. */
export interface QueueFamilyProperties {
  queueFlags: number;
  queueCount: number;
}

/** A `VkMemoryType`, with the size of its heap in bytes. */
export interface MemoryType {
  propertyFlags: number;
  heapSize: number;
}

/** A `VkPhysicalDevice`. */
export class PhysicalDevice extends Handle {
  readonly objectType = 'VkPhysicalDevice';
  readonly #answers = new Map<string, unknown>();

  /** @internal Asks the driver once, as its answers do not change. Callers must not change them either. */
  remember<T>(question: string, ask: () => T): T {
    if (!this.#answers.has(question)) this.#answers.set(question, ask());
    return this.#answers.get(question) as T;
  }

  /** @internal */
  get description(): NativeDescription<PhysicalDeviceProperties, PhysicalDeviceFeatures> {
    return this.remember('description', () => vulkanAddon().describePhysicalDevice(this.native));
  }

  /** @internal */
  optimalTilingFeatures(format: number): bigint {
    return this.remember(`features ${format}`, () => vulkanAddon().getOptimalTilingFeatures(this.native, format));
  }
}

/** Checks the `physicalDevice` parameter of a command. */
export function checkPhysicalDevice(command: string, physicalDevice: PhysicalDevice): PhysicalDevice {
  return checkParameter(command, 'physicalDevice', physicalDevice, PhysicalDevice);
}

/** The device's name, driver and, if it has them, optical-flow limits. */
export function getPhysicalDeviceProperties(physicalDevice: PhysicalDevice): PhysicalDeviceProperties {
  return structuredClone(checkPhysicalDevice('vkGetPhysicalDeviceProperties2', physicalDevice).description.properties);
}

/** The device's features. */
export function getPhysicalDeviceFeatures(physicalDevice: PhysicalDevice): PhysicalDeviceFeatures {
  return { ...checkPhysicalDevice('vkGetPhysicalDeviceFeatures2', physicalDevice).description.features };
}

/** The names of the device's extensions. */
export function enumerateDeviceExtensionProperties(physicalDevice: PhysicalDevice): string[] {
  return [...checkPhysicalDevice('vkEnumerateDeviceExtensionProperties', physicalDevice).description.extensions];
}

/** The device's queue families, by index. */
export function getPhysicalDeviceQueueFamilyProperties(physicalDevice: PhysicalDevice): QueueFamilyProperties[] {
  const { description } = checkPhysicalDevice('vkGetPhysicalDeviceQueueFamilyProperties', physicalDevice);
  return structuredClone(description.queueFamilies);
}

/** The device's memory types, by index. */
export function getPhysicalDeviceMemoryProperties(physicalDevice: PhysicalDevice): { memoryTypes: MemoryType[] } {
  const { description } = checkPhysicalDevice('vkGetPhysicalDeviceMemoryProperties', physicalDevice);
  return { memoryTypes: structuredClone(description.memoryTypes) };
}

/** What the device can do with optimally tiled images of a format, as `FORMAT_FEATURE_2_*` bits. */
export function getPhysicalDeviceFormatProperties(
  physicalDevice: PhysicalDevice,
  format: number,
): { optimalTilingFeatures: bigint } {
  const command = 'vkGetPhysicalDeviceFormatProperties2';
  checkPhysicalDevice(command, physicalDevice);
  checkEnum('format', format, VkFormat, implicitVuid(command, 'format'));
  return { optimalTilingFeatures: physicalDevice.optimalTilingFeatures(format) };
}
