import { types } from 'node:util';
import type { NativeHandle } from '../../addon/load.js';
import { vulkanAddon } from '../../addon/vulkan.js';
import { expectInteger } from '../../expect.js';
import type { CheckedFrame, FrameFormat } from '../../field/frame.js';
import { checkFlags, checkStruct, implicitVuid, refuse } from '../checks.js';
import { BUFFER_USAGE_TRANSFER_DST_BIT } from '../generated/constants.js';
import { VkBufferUsageFlagBits } from '../generated/enumerations.js';
import { checkDevice, type Device, destroyChild } from './device.js';
import { checkHandle, checkIdle, Handle } from './handle.js';
import { allocateAndBind, completeOrClose } from './memory.js';

// The least `maxBufferSize` that Vulkan 1.3 allows a device.
const MAX_BUFFER_BYTES = 2 ** 30;

/** `VkBufferCreateInfo` for a staging buffer, shared by all of the device's queue families. */
export interface BufferCreateInfo {
  /** In bytes, at most 2^30. */
  size: number;
  /** `BUFFER_USAGE_TRANSFER_SRC_BIT` to upload, `BUFFER_USAGE_TRANSFER_DST_BIT` to read back, or both. */
  usage: number;
}

/** A `VkBuffer`, with host-visible memory of its own. */
export class Buffer extends Handle {
  readonly objectType = 'VkBuffer';

  /** @internal */
  constructor(
    native: NativeHandle,
    /** @internal */ readonly device: Device,
    /** @internal */ readonly size: number,
    /** @internal */ readonly usage: number,
  ) {
    super(native, device);
  }
}

/** Creates a buffer, and allocates, binds and maps its memory. */
export function createBuffer(device: Device, createInfo: BufferCreateInfo): Buffer {
  const [command, struct] = ['vkCreateBuffer', 'VkBufferCreateInfo'];
  checkDevice(command, device);
  const { size, usage } = checkStruct(
    'createInfo',
    createInfo,
    ['size', 'usage'],
    implicitVuid(command, 'pCreateInfo'),
  );
  expectInteger(
    'createInfo.size',
    size,
    1,
    MAX_BUFFER_BYTES,
    size === 0 ? 'VUID-VkBufferCreateInfo-size-00912' : undefined,
  );
  const notZero = implicitVuid(struct, 'usage', 'requiredbitmask');
  checkFlags('createInfo.usage', usage, VkBufferUsageFlagBits, implicitVuid(struct, 'usage'), notZero);

  const addon = vulkanAddon();
  const native = addon.createBuffer(device.native, size, usage);
  const purpose = usage & BUFFER_USAGE_TRANSFER_DST_BIT ? 'readback' : 'upload';
  completeOrClose(native, () =>
    allocateAndBind(device, addon.getBufferMemoryRequirements(native), purpose, (memory) =>
      addon.bindBufferMemory(native, memory),
    ),
  );
  return new Buffer(native, device, size, usage);
}

/** Destroys a buffer and frees its memory. */
export function destroyBuffer(device: Device, buffer: Buffer): void {
  destroyChild('vkDestroyBuffer', device, 'buffer', buffer, Buffer);
}

function checkWritable(buffer: Buffer): NativeHandle {
  checkIdle('buffer', checkHandle('buffer', buffer, Buffer));
  return buffer.native;
}

/** Copies a typed array into a buffer that no unfinished submission uses. */
export function writeBuffer(buffer: Buffer, data: ArrayBufferView, offset = 0): void {
  const native = checkWritable(buffer);
  const room = buffer.size - expectInteger('offset', offset, 0, buffer.size);
  if (!types.isTypedArray(data) || data.byteLength > room)
    refuse('data', data, `a typed array of at most ${room} bytes`);
  vulkanAddon().writeBytes(native, offset, data);
}

/**
 * A copy of a buffer's bytes, taken once all that was submitted before has finished. NVIDIA's vectors are an
 * `Int16Array` of it: x, y pairs in 32nds of a pixel.
 */
export async function readBuffer(buffer: Buffer, offset = 0, size?: number): Promise<ArrayBuffer> {
  checkHandle('buffer', buffer, Buffer);
  const room = buffer.size - expectInteger('offset', offset, 0, buffer.size - 1);
  const length = expectInteger('size', size ?? room, 1, room);
  return vulkanAddon().readBytes(buffer.device.waiter, buffer.native, offset, length);
}

/** Converts a frame straight into a buffer. */
export function writeFrame(buffer: Buffer, format: FrameFormat, frame: CheckedFrame): void {
  vulkanAddon().writeFrame(checkWritable(buffer), format, frame);
}

/**
 * Encodes a field of vectors into a buffer off the event loop, as the Vulkan format `format` has them. Unknown cells
 * take the nearest known vector; if there is none, the result is false. Nothing may touch `vectors` meanwhile.
 */
export function writeHint(buffer: Buffer, format: number, columns: number, vectors: Float32Array): Promise<boolean> {
  return vulkanAddon().writeHint(checkWritable(buffer), format, columns, vectors);
}

/** As {@link readBuffer}, decoding a whole buffer of vectors off the event loop. */
export function readVectors(buffer: Buffer, format: number): Promise<Float32Array> {
  checkHandle('buffer', buffer, Buffer);
  return vulkanAddon().readVectors(buffer.device.waiter, buffer.native, format, buffer.size / 2);
}
