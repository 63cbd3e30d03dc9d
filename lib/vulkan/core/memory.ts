import { addon, type NativeHandle } from '../../addon/load.js';
import { vulkanAddon } from '../../addon/vulkan.js';
import { VulkanError } from '../../errors.js';
import {
  MEMORY_PROPERTY_DEVICE_LOCAL_BIT as DEVICE_LOCAL,
  MEMORY_PROPERTY_HOST_CACHED_BIT as HOST_CACHED,
  MEMORY_PROPERTY_HOST_COHERENT_BIT as HOST_COHERENT,
  MEMORY_PROPERTY_HOST_VISIBLE_BIT as HOST_VISIBLE,
} from '../generated/constants.js';
import type { Device } from './device.js';
import type { MemoryType } from './physical-device.js';

/** The parts of `VkMemoryRequirements` that matter when an object has an allocation to itself. */
export interface MemoryRequirements {
  size: number;
  memoryTypeBits: number;
}

/** What memory is for: the device's own use, writing by the host, or reading by the host. */
export type MemoryPurpose = 'device' | 'upload' | 'readback';

const MAPPABLE = HOST_VISIBLE | HOST_COHERENT;

// Exact flags, best first. Mappable device-local memory comes late, as on a discrete GPU its heap may be tiny.
const PREFERRED_FLAGS: Readonly<Record<MemoryPurpose, readonly number[]>> = {
  device: [DEVICE_LOCAL, DEVICE_LOCAL | MAPPABLE, DEVICE_LOCAL | MAPPABLE | HOST_CACHED],
  upload: [MAPPABLE, MAPPABLE | HOST_CACHED, DEVICE_LOCAL | MAPPABLE, DEVICE_LOCAL | MAPPABLE | HOST_CACHED],
  readback: [MAPPABLE | HOST_CACHED, DEVICE_LOCAL | MAPPABLE | HOST_CACHED, MAPPABLE, DEVICE_LOCAL | MAPPABLE],
};

/** The index of the best memory type for a purpose, chosen by its flags; -1 if none will do. */
export function chooseMemoryType(types: readonly MemoryType[], memoryTypeBits: number, purpose: MemoryPurpose): number {
  const find = (suits: (flags: number) => boolean): number =>
    types.findIndex(({ propertyFlags }, index) => (memoryTypeBits >>> index) & 1 && suits(propertyFlags));
  for (const preferred of PREFERRED_FLAGS[purpose]) {
    const index = find((flags) => flags === preferred);
    if (index >= 0) return index;
  }
  if (purpose !== 'device') return -1;
  // Any other flag marks memory for a special use, such as protected content.
  const ordinary = (flags: number): boolean => (flags & ~(DEVICE_LOCAL | MAPPABLE | HOST_CACHED)) === 0;
  const local = find((flags) => ordinary(flags) && (flags & DEVICE_LOCAL) !== 0);
  return local >= 0 ? local : find(ordinary);
}

/** Allocates memory and hands it to `bind`. The object that it is bound to then owns it. */
export function allocateAndBind(
  device: Device,
  { size, memoryTypeBits }: MemoryRequirements,
  purpose: MemoryPurpose,
  bind: (memory: NativeHandle) => void,
): void {
  const type = chooseMemoryType(device.physicalDevice.description.memoryTypes, memoryTypeBits, purpose);
  if (type < 0)
    throw new VulkanError('vkAllocateMemory', 'VK_ERROR_FEATURE_NOT_PRESENT', `no memory type for ${purpose}`);
  const memory = vulkanAddon().allocateMemory(device.native, size, type);
  try {
    bind(memory);
  } finally {
    addon().close(memory);
  }
}

/** Runs the steps that finish a new native object, and closes the object if they fail. */
export function completeOrClose(native: NativeHandle, complete: () => void): NativeHandle {
  try {
    complete();
    return native;
  } catch (error) {
    addon().close(native);
    throw error;
  }
}
