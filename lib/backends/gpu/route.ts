import { COPY_QUEUE_FLAGS } from '../../vulkan/core/device.js';
import type { Step } from '../../vulkan/core/submit.js';
import type * as vk from '../../vulkan/index.js';
import type { CopyQueue } from './copy-queue.js';
import type { OpenDevice } from './shared-device.js';

/** The command buffers of each step of one pair, in the order in which they run. */
export interface PairCommands {
  /** From staging buffers to slots. */
  upload: vk.CommandBuffer[];
  /** From slots to the bound images. */
  load: vk.CommandBuffer[];
  execute: vk.CommandBuffer;
  /** From the bound images to a slot. */
  store: vk.CommandBuffer;
  /** From that slot to staging buffers. */
  download: vk.CommandBuffer;
}

/** The queue that runs each step of a pair. */
export type Route = Readonly<Record<keyof PairCommands, vk.Queue>>;

/** A flow queue that cannot copy leaves no choice, and neither does a device with one queue. */
export function chooseRoute({ device, flow, upload, download }: OpenDevice, copyQueue: CopyQueue): Route {
  const onFlowQueue = copyQueue === 'flow' && (device.queueFlags(flow.family) & COPY_QUEUE_FLAGS) !== 0;
  return { upload, load: onFlowQueue ? flow : upload, execute: flow, store: onFlowQueue ? flow : download, download };
}

/** Whether the execute shares its batch with copies, so that barriers must order them in place of semaphores. */
export function copiesOnFlowQueue(route: Route): boolean {
  return route.load === route.execute;
}

/** One pair's batches. On either route, frames and results cross the bus while the engine works on another pair. */
export function stepsOf(route: Route, { upload, load, execute, store, download }: PairCommands): Step[] {
  const first = { queue: route.upload, commandBuffers: upload };
  const last = { queue: route.download, commandBuffers: [download] };
  if (copiesOnFlowQueue(route)) {
    return [first, { queue: route.execute, commandBuffers: [...load, execute, store] }, last];
  }
  return [
    first,
    { queue: route.load, commandBuffers: load, overwritesInputOfNext: true },
    { queue: route.execute, commandBuffers: [execute], overwritesInputOfNext: true },
    { queue: route.store, commandBuffers: [store] },
    last,
  ];
}
