import { submitBatches } from '../../vulkan/core/submit.js';
import * as vk from '../../vulkan/index.js';
import type { Scope } from './scope.js';
import type { Lane, OpenDevice } from './shared-device.js';

/** The command buffers of each step of one pair, in the order in which they run. */
export interface PairCommands {
  upload: vk.CommandBuffer[];
  load: vk.CommandBuffer[];
  execute: vk.CommandBuffer[];
  store: vk.CommandBuffer[];
  download: vk.CommandBuffer[];
}

interface Leg {
  readonly lane: Lane;
  readonly steps: readonly (keyof PairCommands)[];
}

/** Hands each pair from queue to queue. Each handover has a timeline of its own, so that its signals stay in order. */
export class Relay {
  readonly #legs: readonly Leg[];
  readonly #handovers: readonly vk.Semaphore[];
  #pairs = 0;

  constructor(
    private readonly scope: Scope,
    { upload, copy, flow, download }: OpenDevice,
  ) {
    const middle: Leg[] =
      copy === flow
        ? [{ lane: flow, steps: ['load', 'execute', 'store'] }]
        : [
            { lane: copy, steps: ['load'] },
            { lane: flow, steps: ['execute'] },
            { lane: copy, steps: ['store'] },
          ];
    this.#legs = [{ lane: upload, steps: ['upload'] }, ...middle, { lane: download, steps: ['download'] }];
    this.#handovers = this.#legs.slice(1).map(() => scope.own(vk.createSemaphore(scope.device), vk.destroySemaphore));
  }

  submit(commands: PairCommands, timeout: number): Promise<void> {
    const value = ++this.#pairs;
    const handover = (index: number): vk.SemaphoreSubmitInfo[] => {
      const semaphore = this.#handovers[index];
      return semaphore ? [{ semaphore, value }] : [];
    };
    const batches = this.#legs.map(({ lane, steps }, index) => ({
      queue: lane.queue,
      submitInfo: {
        waitSemaphoreInfos: handover(index - 1),
        commandBufferInfos: steps.flatMap((step) => commands[step].map((commandBuffer) => ({ commandBuffer }))),
        signalSemaphoreInfos: handover(index),
      },
    }));
    return submitBatches(this.scope.device, batches, timeout);
  }
}
