import { COPY_QUEUE_FLAGS } from '../../vulkan/core/device.js';
import * as vk from '../../vulkan/index.js';
import type { FlowEngine } from './engine.js';

// Creating a device takes a driver tenths of a second, so one outlives its last session by this long.
const LINGER_MS = 3000;

/** A queue, and the family whose command buffers it takes. */
export interface Lane {
  readonly queue: vk.Queue;
  readonly family: number;
}

/** A device and its queues. Uploads have a queue of their own, so that they never stand behind a waiting download. */
export interface OpenDevice {
  readonly device: vk.Device;
  readonly flow: Lane;
  readonly upload: Lane;
  readonly download: Lane;
  /** The flow lane itself if its family can copy. */
  readonly copy: Lane;
}

/** One user's share of a device. */
export interface Lease extends OpenDevice {
  release(): void;
}

async function openDevice(physical: vk.PhysicalDevice, engine: FlowEngine): Promise<OpenDevice> {
  const families = vk.getPhysicalDeviceQueueFamilyProperties(physical);
  const firstWith = (flags: number): number => families.findIndex(({ queueFlags }) => queueFlags & flags);
  // The graphics family is the one through which uploads to a flow engine are best attested.
  const general =
    [vk.QUEUE_GRAPHICS_BIT, vk.QUEUE_COMPUTE_BIT, vk.QUEUE_TRANSFER_BIT].map(firstWith).find((at) => at >= 0) ??
    engine.queueFamily;
  const counts = new Map<number, number>();
  const places = [engine.queueFamily, general, general].map((family) => {
    const count = Math.min((counts.get(family) ?? 0) + 1, families[family].queueCount);
    counts.set(family, count);
    return { family, index: count - 1 };
  });
  const queueCreateInfos = [...counts].map(([queueFamilyIndex, queueCount]) => ({ queueFamilyIndex, queueCount }));
  const device = await vk.createDevice(physical, { queueCreateInfos, enabledFeatures: engine.features, shared: true });
  const [flow, upload, download] = places.map(({ family, index }) => ({
    family,
    queue: vk.getDeviceQueue(device, family, index),
  }));
  return {
    device,
    flow,
    upload,
    download,
    copy: families[flow.family].queueFlags & COPY_QUEUE_FLAGS ? flow : download,
  };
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
    private readonly engine: FlowEngine,
  ) {}

  async lease(): Promise<Lease> {
    this.#current ??= { opening: openDevice(this.physical, this.engine), users: 0 };
    const generation = this.#current;
    generation.users++;
    clearTimeout(generation.linger);
    const opened = await generation.opening.catch((error: unknown) => {
      this.#forget(generation);
      throw error;
    });
    const lease = { ...opened, release: () => this.#release(generation, opened.device) };
    if (!vk.isDeviceLost(opened.device)) return lease;
    this.#forget(generation);
    lease.release();
    return this.lease();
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
