import { vulkanAddon } from '../../addon/vulkan.js';
import { expectBoolean } from '../../expect.js';
import { checkStruct } from '../checks.js';
import { checkParameter, Handle } from './handle.js';
import { PhysicalDevice } from './physical-device.js';

/** A `VkInstance`, at API version 1.3. */
export class Instance extends Handle {
  readonly objectType = 'VkInstance';
  /** @internal */
  physicalDevices?: readonly PhysicalDevice[];
}

/** The options of {@link createInstance}. */
export interface InstanceCreateInfo {
  /** Takes the one instance that the threads of this process share, not a new one. */
  shared?: boolean;
}

/** Opens the Vulkan loader and creates an instance, off the event loop. */
export async function createInstance(createInfo: InstanceCreateInfo = {}): Promise<Instance> {
  const { shared = false } = checkStruct('createInfo', createInfo, ['shared']);
  return new Instance(await vulkanAddon().createInstance(expectBoolean('createInfo.shared', shared)));
}

/** Destroys an instance and all that was made from it, off the event loop. */
export async function destroyInstance(instance: Instance): Promise<void> {
  checkParameter('vkDestroyInstance', 'instance', instance, Instance).retire();
  await vulkanAddon().closeInBackground(instance.native);
}

/** The instance's devices, in the loader's order. */
export function enumeratePhysicalDevices(instance: Instance): PhysicalDevice[] {
  checkParameter('vkEnumeratePhysicalDevices', 'instance', instance, Instance);
  instance.physicalDevices ??= vulkanAddon()
    .enumeratePhysicalDevices(instance.native)
    .map((native) => new PhysicalDevice(native, instance));
  return [...instance.physicalDevices];
}
