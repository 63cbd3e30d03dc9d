import * as vk from '../../vulkan/index.js';
import type { FlowExtension } from './extension.js';

// Creating a device takes a driver tenths of a second, so one outlives its last session by this long.
const LINGER_MS = 3000;

/** A device and its queues. Uploads have a queue of their own, so that they never stand behind a waiting download. */
export interface OpenDevice {
  readonly device: vk.Device;
  readonly flow: vk.Queue;
  readonly upload: vk.Queue;
  readonly download: vk.Queue;
}

/** A counted reference to the shared device. */
export interface DeviceReference extends OpenDevice {
  release(): void;
}

async function openDevice(physical: vk.PhysicalDevice, extension: FlowExtension): Promise<OpenDevice> {
  const families = vk.getPhysicalDeviceQueueFamilyProperties(physical);
  const firstWith = (flags: number): number => families.findIndex(({ queueFlags }) => queueFlags & flags);
  // The graphics family is the one through which uploads to a flow engine are best attested.
  const general =
    [vk.QUEUE_GRAPHICS_BIT, vk.QUEUE_COMPUTE_BIT, vk.QUEUE_TRANSFER_BIT].map(firstWith).find((at) => at >= 0) ??
    extension.queueFamily;
  const counts = new Map<number, number>();
  const places = [extension.queueFamily, general, general].map((family) => {
    const count = Math.min((counts.get(family) ?? 0) + 1, families[family].queueCount);
    counts.set(family, count);
    return { family, index: count - 1 };
  });
  const queueCreateInfos = [...counts].map(([queueFamilyIndex, queueCount]) => ({ queueFamilyIndex, queueCount }));
  const device = await vk.createDevice(physical, {
    queueCreateInfos,
    enabledFeatures: extension.features,
    shared: true,
  });
  const [flow, upload, download] = places.map(({ family, index }) => vk.getDeviceQueue(device, family, index));
  return { device, flow, upload, download };
}

interface Generation {
  readonly opening: Promise<OpenDevice>;
  users: number;
  linger?: NodeJS.Timeout;
}

/** The one VkDevice that all sessions on a GPU share, since drivers fail after a few. A lost one is replaced. */
export class SharedDevice {
  #current?: Generation;
  #destroying: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly physical: vk.PhysicalDevice,
    private readonly extension: FlowExtension,
  ) {}

  async acquire(): Promise<DeviceReference> {
    this.#current ??= { opening: openDevice(this.physical, this.extension), users: 0 };
    const generation = this.#current;
    generation.users++;
    clearTimeout(generation.linger);
    const opened = await generation.opening.catch((error: unknown) => {
      this.#forget(generation);
      throw error;
    });
    const reference = { ...opened, release: () => this.#release(generation, opened.device) };
    if (!vk.isDeviceLost(opened.device)) return reference;
    this.#forget(generation);
    reference.release();
    return this.acquire();
  }

  #forget(generation: Generation): void {
    if (this.#current === generation) this.#current = undefined;
  }

  #release(generation: Generation, device: vk.Device): void {
    if (--generation.users > 0) return;
    if (generation !== this.#current || vk.isDeviceLost(device)) this.#destroy(generation);
    else generation.linger = setTimeout(() => this.#destroy(generation), LINGER_MS).unref();
  }

  #destroy(generation: Generation): void {
    this.#forget(generation);
    clearTimeout(generation.linger);
    const destroyed = generation.opening.then(({ device }) => vk.destroyDevice(device));
    this.#destroying = Promise.allSettled([this.#destroying, destroyed]).then(() => {});
  }

  /** Destroys the device now unless a session has it, and tells whether it is gone. */
  async dropIfIdle(): Promise<boolean> {
    if (this.#current?.users === 0) this.#destroy(this.#current);
    await this.#destroying;
    return this.#current === undefined;
  }
}
