import type { NativeHandle } from '../../addon/load.js';
import { vulkanAddon } from '../../addon/vulkan.js';
import { expectInteger } from '../../expect.js';
import { checkStruct, implicitVuid } from '../checks.js';
import { checkDevice, type Device, destroyChild } from './device.js';
import { Handle } from './handle.js';

/** A timeline `VkSemaphore`. */
export class Semaphore extends Handle {
  readonly objectType = 'VkSemaphore';

  /** @internal */
  constructor(
    native: NativeHandle,
    device: Device,
    /** @internal The value that it will have once all that was submitted has run. */ public value: number,
  ) {
    super(native, device);
  }
}

/** Creates a timeline semaphore, by default at 0. */
export function createSemaphore(device: Device, createInfo: { initialValue?: number } = {}): Semaphore {
  const command = 'vkCreateSemaphore';
  checkDevice(command, device);
  const { initialValue = 0 } = checkStruct(
    'createInfo',
    createInfo,
    ['initialValue'],
    implicitVuid(command, 'pCreateInfo'),
  );
  expectInteger('createInfo.initialValue', initialValue, 0, Number.MAX_SAFE_INTEGER);
  return new Semaphore(vulkanAddon().createSemaphore(device.native, initialValue), device, initialValue);
}

/** Destroys a semaphore. */
export function destroySemaphore(device: Device, semaphore: Semaphore): void {
  destroyChild('vkDestroySemaphore', device, 'semaphore', semaphore, Semaphore);
}
