import { addon, type NativeHandle } from '../../addon/load.js';
import { vulkanAddon } from '../../addon/vulkan.js';
import { expectArray, expectBoolean, expectInteger } from '../../expect.js';
import { checkStruct, implicitVuid, otherVuid, refuse } from '../checks.js';
import { QUEUE_COMPUTE_BIT, QUEUE_GRAPHICS_BIT, QUEUE_TRANSFER_BIT } from '../generated/constants.js';
import { checkParameter, Handle, type HandleClass } from './handle.js';
import { checkPhysicalDevice, type PhysicalDevice, type PhysicalDeviceFeatures } from './physical-device.js';

/** A queue family with any of these flags can copy and can run barriers. */
export const COPY_QUEUE_FLAGS = QUEUE_GRAPHICS_BIT | QUEUE_COMPUTE_BIT | QUEUE_TRANSFER_BIT;

/** `VkDeviceQueueCreateInfo`. All queues have the same priority. */
export interface DeviceQueueCreateInfo {
  queueFamilyIndex: number;
  /** Default 1. */
  queueCount?: number;
}

/** The optical-flow features to enable. Each brings the extensions and features that it needs. */
export interface EnabledFeatures {
  /** VK_NV_optical_flow. */
  opticalFlow?: boolean;
  /** VK_ARM_data_graph_optical_flow. */
  dataGraphOpticalFlow?: boolean;
}

/** `VkDeviceCreateInfo`. Synchronization2 and timeline semaphores are always enabled. */
export interface DeviceCreateInfo {
  queueCreateInfos: readonly DeviceQueueCreateInfo[];
  enabledFeatures?: EnabledFeatures;
  /** Takes the device with these settings that the threads of this process share. Needs a shared instance to matter. */
  shared?: boolean;
}

/** A `VkDevice`. */
export class Device extends Handle {
  readonly objectType = 'VkDevice';
  /** @internal */
  readonly physicalDevice: PhysicalDevice;
  /** @internal */
  readonly features: PhysicalDeviceFeatures;
  /** @internal The queues of each family. */
  readonly queues = new Map<number, Queue[]>();
  /** @internal Settles, never with an error, when all that was submitted so far has finished. */
  idle: Promise<unknown> = Promise.resolve();
  #waiter?: NativeHandle;

  /** @internal */
  constructor(native: NativeHandle, physicalDevice: PhysicalDevice, features: PhysicalDeviceFeatures) {
    super(native, physicalDevice);
    this.physicalDevice = physicalDevice;
    this.features = features;
  }

  /** @internal The thread that waits for submissions and then reads buffers. */
  get waiter(): NativeHandle {
    this.#waiter ??= vulkanAddon().createWaiter();
    return this.#waiter;
  }

  /** @internal */
  queueFlags(family: number): number {
    return this.physicalDevice.description.queueFamilies[family].queueFlags;
  }

  /** @internal */
  override retire(): void {
    super.retire();
    if (this.#waiter) addon().close(this.#waiter);
  }
}

/** A `VkQueue`. It lives as long as its device. */
export class Queue extends Handle {
  readonly objectType = 'VkQueue';

  /** @internal */
  constructor(
    /** @internal */ readonly device: Device,
    /** @internal */ readonly family: number,
    /** @internal */ readonly index: number,
  ) {
    super(device.native, device);
  }

  /** @internal The native handle is the device's. */
  override destroy(): void {
    this.retire();
  }
}

/** Checks the `device` parameter of a command. */
export function checkDevice(command: string, device: Device): Device {
  return checkParameter(command, 'device', device, Device);
}

/** Refuses a device that was created without `feature`. */
export function checkFeature(device: Device, feature: keyof EnabledFeatures): void {
  if (!device.features[feature]) refuse('device', device, `created with enabledFeatures.${feature}`);
}

/** The body of every `vkDestroy…(device, object)`. */
export function destroyChild<T extends Handle>(
  command: string,
  device: Device,
  name: string,
  child: T,
  type: HandleClass<T>,
): void {
  checkParameter(command, name, child, type, checkDevice(command, device)).destroy();
}

function checkQueues(
  physical: PhysicalDevice,
  infos: readonly DeviceQueueCreateInfo[],
): Required<DeviceQueueCreateInfo>[] {
  const field = 'createInfo.queueCreateInfos';
  const families = physical.description.queueFamilies;
  const checked = expectArray(field, infos, implicitVuid('VkDeviceCreateInfo', 'pQueueCreateInfos')).map((info, at) => {
    const path = `${field}[${at}]`;
    const { queueFamilyIndex, queueCount = 1 } = checkStruct(path, info, ['queueFamilyIndex', 'queueCount']);
    const familyRule = otherVuid('VUID-VkDeviceQueueCreateInfo-queueFamilyIndex-00381');
    expectInteger(`${path}.queueFamilyIndex`, queueFamilyIndex, 0, families.length - 1, familyRule);
    const countRule = otherVuid('VUID-VkDeviceQueueCreateInfo-queueCount-00382');
    expectInteger(`${path}.queueCount`, queueCount, 1, families[queueFamilyIndex].queueCount, countRule);
    return { queueFamilyIndex, queueCount };
  });
  if (checked.length === 0) refuse(field, infos, 'a list of at least one queue family');
  if (new Set(checked.map((info) => info.queueFamilyIndex)).size < checked.length) {
    refuse(field, infos, 'a list with each family once', otherVuid('VUID-VkDeviceCreateInfo-queueFamilyIndex-02802'));
  }
  return checked;
}

function checkFeatures(physical: PhysicalDevice, wanted: EnabledFeatures): PhysicalDeviceFeatures {
  const field = 'createInfo.enabledFeatures';
  const available = physical.description.features;
  if (!available.synchronization2 || !available.timelineSemaphore) {
    refuse('physicalDevice', physical.description.properties.deviceName, 'a Vulkan 1.3 device');
  }
  const { opticalFlow = false, dataGraphOpticalFlow = false } = checkStruct(field, wanted, [
    'opticalFlow',
    'dataGraphOpticalFlow',
  ]);
  if (expectBoolean(`${field}.opticalFlow`, opticalFlow) && !available.opticalFlow) {
    refuse(`${field}.opticalFlow`, true, 'false on a device without that feature');
  }
  const hasDataGraphFlow = available.dataGraph && available.dataGraphOpticalFlow;
  if (expectBoolean(`${field}.dataGraphOpticalFlow`, dataGraphOpticalFlow) && !hasDataGraphFlow) {
    refuse(`${field}.dataGraphOpticalFlow`, true, 'false on a device without that feature');
  }
  return { ...available, opticalFlow, dataGraph: dataGraphOpticalFlow, dataGraphOpticalFlow };
}

function extensionsFor(physical: PhysicalDevice, features: PhysicalDeviceFeatures): string[] {
  const extensions = features.opticalFlow ? ['VK_NV_optical_flow'] : [];
  if (!features.dataGraphOpticalFlow) return extensions;
  // Arm's own implementation works without these dependencies, and fails if one that it does not list is asked for.
  const firstListed = (...names: string[]): string[] =>
    names.filter((name) => physical.description.extensions.includes(name)).slice(0, 1);
  return [
    ...extensions,
    'VK_ARM_data_graph',
    'VK_ARM_data_graph_optical_flow',
    ...firstListed('VK_KHR_deferred_host_operations'),
    ...firstListed('VK_KHR_maintenance5', 'VK_KHR_extended_flags'),
  ];
}

/** Creates a device and its queues, off the event loop. */
export async function createDevice(physicalDevice: PhysicalDevice, createInfo: DeviceCreateInfo): Promise<Device> {
  const command = 'vkCreateDevice';
  checkPhysicalDevice(command, physicalDevice);
  const members = ['queueCreateInfos', 'enabledFeatures', 'shared'] as const;
  const info = checkStruct('createInfo', createInfo, members, implicitVuid(command, 'pCreateInfo'));
  const queueCreateInfos = checkQueues(physicalDevice, info.queueCreateInfos);
  const features = checkFeatures(physicalDevice, info.enabledFeatures ?? {});
  const config = { queueCreateInfos, features, extensions: extensionsFor(physicalDevice, features) };
  const shared = expectBoolean('createInfo.shared', info.shared ?? false);

  const native = await vulkanAddon().createDevice(physicalDevice.native, config, shared);
  const device = new Device(native, physicalDevice, features);
  for (const { queueFamilyIndex, queueCount } of queueCreateInfos) {
    const queues = Array.from({ length: queueCount }, (_, index) => new Queue(device, queueFamilyIndex, index));
    device.queues.set(queueFamilyIndex, queues);
  }
  // The instance may have been destroyed meanwhile.
  if (!Handle.isLive(physicalDevice)) device.destroy();
  checkPhysicalDevice(command, physicalDevice);
  return device;
}

/** Destroys a device and all that was made from it, off the event loop, once its work has finished. */
export async function destroyDevice(device: Device): Promise<void> {
  checkDevice('vkDestroyDevice', device).retire();
  await device.idle;
  await vulkanAddon().closeInBackground(device.native);
}

/** Whether the device has been lost or has hung. Nothing more can be submitted to such a device. */
export function isDeviceLost(device: Device): boolean {
  return vulkanAddon().isDeviceLost(checkParameter('vkDeviceWaitIdle', 'device', device, Device).native);
}

/** Refuses a queue family that the device was not created with. */
export function checkQueueFamily(field: string, device: Device, family: number, vuid: `VUID-${string}`): Queue[] {
  const families = [...device.queues.keys()].join(', ');
  return (
    device.queues.get(family) ?? refuse(field, family, `one of the device's families, ${families}`, otherVuid(vuid))
  );
}

/** One of the queues that the device was created with. */
export function getDeviceQueue(device: Device, queueFamilyIndex: number, queueIndex = 0): Queue {
  checkDevice('vkGetDeviceQueue', device);
  const queues = checkQueueFamily(
    'queueFamilyIndex',
    device,
    queueFamilyIndex,
    'VUID-vkGetDeviceQueue-queueFamilyIndex-00384',
  );
  return queues[
    expectInteger('queueIndex', queueIndex, 0, queues.length - 1, 'VUID-vkGetDeviceQueue-queueIndex-00385')
  ];
}
