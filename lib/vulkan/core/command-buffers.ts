import type { NativeHandle } from '../../addon/load.js';
import { vulkanAddon } from '../../addon/vulkan.js';
import { expectInteger } from '../../expect.js';
import { bitsOf, checkStruct, implicitVuid, namesOf, otherVuid, refuse, type Vuid } from '../checks.js';
import { VkQueueFlagBits } from '../generated/enumerations.js';
import { checkDevice, checkQueueFamily, type Device, destroyChild } from './device.js';
import { checkHandle, checkIdle, checkOwner, checkParameter, Handle, type HandleClass } from './handle.js';
import type { Image } from './images.js';

const MAX_COMMAND_BUFFERS = 1024;

/** A `VkCommandPool` whose command buffers can be recorded again. */
export class CommandPool extends Handle {
  readonly objectType = 'VkCommandPool';

  /** @internal */
  constructor(
    native: NativeHandle,
    /** @internal */ readonly device: Device,
    /** @internal */ readonly family: number,
  ) {
    super(native, device);
  }
}

/** What a recorded command needs of an image's layout, and does to it. Layouts are known only at submission. */
export interface LayoutStep {
  readonly image: Image;
  readonly needs?: number;
  readonly leaves?: number;
  readonly vuid?: Vuid;
}

/** A primary `VkCommandBuffer`. It may be submitted again once it has finished, and is freed with its pool. */
export class CommandBuffer extends Handle {
  readonly objectType = 'VkCommandBuffer';
  /** @internal */
  state: 'unusable' | 'recording' | 'executable' = 'unusable';
  /** @internal Each object that it recorded, with that object's revision then. */
  readonly recorded = new Map<Handle, number>();
  /** @internal */
  layoutSteps: LayoutStep[] = [];
  /** @internal */
  boundPipeline?: Handle;
  /** @internal */
  boundSets: Handle[] = [];

  /** @internal */
  constructor(
    native: NativeHandle,
    /** @internal */ readonly pool: CommandPool,
  ) {
    super(native, pool);
  }

  /** @internal */
  get queueFlags(): number {
    return this.pool.device.queueFlags(this.pool.family);
  }

  /** @internal Notes that a command uses these objects. */
  use(...handles: Handle[]): void {
    for (const handle of handles) {
      if (!this.recorded.has(handle)) this.recorded.set(handle, handle.revision);
    }
  }

  /** @internal Notes that a command uses an image. */
  useImage(step: LayoutStep): void {
    this.use(step.image);
    this.layoutSteps.push(step);
  }
}

/** The implicit rules of every `vkCmd…`: a live command buffer that is recording, in a family with any of `queueFlags`. */
export function checkRecording(command: string, commandBuffer: CommandBuffer, queueFlags: number): void {
  checkParameter(command, 'commandBuffer', commandBuffer, CommandBuffer);
  if (commandBuffer.state !== 'recording') {
    const vuid = implicitVuid(command, 'commandBuffer', 'recording');
    refuse('commandBuffer', commandBuffer, 'recording: call beginCommandBuffer first', vuid);
  }
  if (!(commandBuffer.queueFlags & queueFlags)) {
    const allowed = `from a pool whose queue family has one of ${namesOf(VkQueueFlagBits, bitsOf(queueFlags))}`;
    refuse('commandBuffer', commandBuffer, allowed, implicitVuid(command, 'commandBuffer', 'cmdpool'));
  }
}

/** Checks a handle parameter of a `vkCmd…`: it is live, and of the command buffer's device. */
export function checkRecorded<T extends Handle>(
  command: string,
  commandBuffer: CommandBuffer,
  name: string,
  value: T,
  type: HandleClass<T>,
): T {
  checkParameter(command, name, value, type);
  checkOwner(name, value, commandBuffer.pool.device, otherVuid(`VUID-${command}-commonparent`));
  return value;
}

/** Creates a command pool for one of the device's queue families. */
export function createCommandPool(device: Device, createInfo: { queueFamilyIndex: number }): CommandPool {
  const command = 'vkCreateCommandPool';
  checkDevice(command, device);
  const { queueFamilyIndex } = checkStruct(
    'createInfo',
    createInfo,
    ['queueFamilyIndex'],
    implicitVuid(command, 'pCreateInfo'),
  );
  checkQueueFamily(
    'createInfo.queueFamilyIndex',
    device,
    queueFamilyIndex,
    'VUID-vkCreateCommandPool-queueFamilyIndex-01937',
  );
  return new CommandPool(vulkanAddon().createCommandPool(device.native, queueFamilyIndex), device, queueFamilyIndex);
}

/** Destroys a command pool and its command buffers. */
export function destroyCommandPool(device: Device, commandPool: CommandPool): void {
  destroyChild('vkDestroyCommandPool', device, 'commandPool', commandPool, CommandPool);
}

/** `VkCommandBufferAllocateInfo`. */
export interface CommandBufferAllocateInfo {
  commandPool: CommandPool;
  /** Default 1. */
  commandBufferCount?: number;
}

/** Allocates primary command buffers. */
export function allocateCommandBuffers(device: Device, allocateInfo: CommandBufferAllocateInfo): CommandBuffer[] {
  const command = 'vkAllocateCommandBuffers';
  checkDevice(command, device);
  const members = ['commandPool', 'commandBufferCount'] as const;
  const info = checkStruct('allocateInfo', allocateInfo, members, implicitVuid(command, 'pAllocateInfo'));
  const vuid = implicitVuid('VkCommandBufferAllocateInfo', 'commandPool');
  const pool = checkHandle('allocateInfo.commandPool', info.commandPool, CommandPool, vuid);
  checkOwner('allocateInfo.commandPool', pool, device);
  const length = expectInteger('allocateInfo.commandBufferCount', info.commandBufferCount ?? 1, 1, MAX_COMMAND_BUFFERS);
  return Array.from({ length }, () => new CommandBuffer(vulkanAddon().allocateCommandBuffer(pool.native), pool));
}

/** Starts recording, and forgets what was recorded before. */
export function beginCommandBuffer(commandBuffer: CommandBuffer): void {
  checkParameter('vkBeginCommandBuffer', 'commandBuffer', commandBuffer, CommandBuffer);
  const vuid = otherVuid('VUID-vkBeginCommandBuffer-commandBuffer-00049');
  if (commandBuffer.state === 'recording') refuse('commandBuffer', commandBuffer, 'not recording already', vuid);
  checkIdle('commandBuffer', commandBuffer, vuid);
  commandBuffer.state = 'unusable';
  commandBuffer.recorded.clear();
  commandBuffer.layoutSteps = [];
  commandBuffer.boundPipeline = undefined;
  commandBuffer.boundSets = [];
  vulkanAddon().beginCommandBuffer(commandBuffer.native);
  commandBuffer.state = 'recording';
}

/** Ends recording. */
export function endCommandBuffer(commandBuffer: CommandBuffer): void {
  checkParameter('vkEndCommandBuffer', 'commandBuffer', commandBuffer, CommandBuffer);
  if (commandBuffer.state !== 'recording') {
    refuse('commandBuffer', commandBuffer, 'recording', otherVuid('VUID-vkEndCommandBuffer-commandBuffer-00059'));
  }
  commandBuffer.state = 'unusable';
  vulkanAddon().endCommandBuffer(commandBuffer.native);
  commandBuffer.state = 'executable';
}
