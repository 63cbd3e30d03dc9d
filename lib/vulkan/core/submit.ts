import type { NativeHandle } from '../../addon/load.js';
import { type NativeBatch, type NativeSemaphoreUse, type NativeSteps, vulkanAddon } from '../../addon/vulkan.js';
import { expectArray, expectInteger } from '../../expect.js';
import { checkStruct, implicitVuid, otherVuid, refuse } from '../checks.js';
import { PIPELINE_STAGE_2_ALL_COMMANDS_BIT, PIPELINE_STAGE_2_HOST_BIT } from '../generated/constants.js';
import { CommandBuffer } from './command-buffers.js';
import { type Device, Queue } from './device.js';
import { checkHandle, checkIdle, checkOwner, checkParameter, Handle } from './handle.js';
import type { Image } from './images.js';
import { followLayouts } from './layouts.js';
import { Semaphore } from './semaphores.js';
import { checkStageMask } from './stages.js';

/** `VkSemaphoreSubmitInfo`. */
export interface SemaphoreSubmitInfo {
  semaphore: Semaphore;
  value: number;
  /** Default `PIPELINE_STAGE_2_ALL_COMMANDS_BIT`. */
  stageMask?: bigint;
}

/** `VkSubmitInfo2`. A wait must be for a value whose signal has been submitted already, so that it cannot hang. */
export interface SubmitInfo2 {
  waitSemaphoreInfos?: readonly SemaphoreSubmitInfo[];
  commandBufferInfos?: readonly { commandBuffer: CommandBuffer }[];
  signalSemaphoreInfos?: readonly SemaphoreSubmitInfo[];
}

/** The options of {@link queueSubmit2}. */
export interface SubmitOptions {
  /** Milliseconds after which the device counts as hung, from when the work before this has finished. Default 20000. */
  timeout?: number;
}

/** One batch of {@link submitSteps}. */
export interface Step {
  queue: Queue;
  commandBuffers: readonly CommandBuffer[];
  /** Makes it wait for the next step of the sequence's last submission, which reads what this one writes. */
  overwritesInputOfNext?: boolean;
}

/** Submissions that repeat the same steps on the same images. It remembers when each step of the last one ends. */
export class StepSequence extends Handle {
  readonly objectType = 'StepSequence';

  constructor(readonly device: Device) {
    super(vulkanAddon().createStepSequence(device.native), device);
  }
}

/** How long a device may take over one submission, by default. */
export const DEFAULT_TIMEOUT_MS = 20_000;

// The least `maxTimelineSemaphoreValueDifference` that Vulkan allows a device.
const MAX_SIGNAL_STEP = 2 ** 31 - 1;
const COMMAND = 'vkQueueSubmit2';
const EXECUTABLE = otherVuid('VUID-vkQueueSubmit2-commandBuffer-03874');
const NOT_PENDING = otherVuid('VUID-vkQueueSubmit2-commandBuffer-03875');
const COMMAND_BUFFER = implicitVuid('VkCommandBufferSubmitInfo', 'commandBuffer');
const STAGE_RULES = {
  wait: otherVuid('VUID-vkQueueSubmit2-stageMask-03870'),
  signal: otherVuid('VUID-vkQueueSubmit2-stageMask-03869'),
};

/** Checks batches in order, and holds back what they change until all have passed. */
class Submission {
  readonly #layouts = new Map<Image, number>();
  readonly #values = new Map<Semaphore, number>();
  readonly #commandBuffers = new Set<CommandBuffer>();
  /** The command buffers and all that they recorded. One that is here twice counts as used twice. */
  readonly #used: Handle[] = [];

  constructor(private readonly device: Device) {}

  #checkSemaphore(field: string, queue: Queue, given: SemaphoreSubmitInfo, use: 'wait' | 'signal'): NativeSemaphoreUse {
    const struct = 'VkSemaphoreSubmitInfo';
    const info = checkStruct(field, given, ['semaphore', 'value', 'stageMask']);
    const semaphore = checkHandle(`${field}.semaphore`, info.semaphore, Semaphore, implicitVuid(struct, 'semaphore'));
    checkOwner(`${field}.semaphore`, semaphore, this.device);
    const reached = this.#values.get(semaphore) ?? semaphore.value;
    if (use === 'wait') expectInteger(`${field}.value`, info.value, 0, reached);
    else {
      const highest = Math.min(reached + MAX_SIGNAL_STEP, Number.MAX_SAFE_INTEGER);
      expectInteger(`${field}.value`, info.value, reached + 1, highest, 'VUID-VkSubmitInfo2-semaphore-03882');
      this.#values.set(semaphore, info.value);
    }
    const context = { device: this.device, family: queue.family, struct, vuid: STAGE_RULES[use] };
    const stageMask = checkStageMask(field, 'stageMask', info.stageMask ?? PIPELINE_STAGE_2_ALL_COMMANDS_BIT, context);
    if (stageMask & PIPELINE_STAGE_2_HOST_BIT) refuse(`${field}.stageMask`, stageMask, 'without the host stage');
    return { semaphore: semaphore.native, value: info.value, stageMask };
  }

  checkCommandBuffer(path: string, queue: Queue, commands: CommandBuffer): NativeHandle {
    checkHandle(path, commands, CommandBuffer, COMMAND_BUFFER);
    checkOwner(path, commands, this.device);
    if (commands.pool.family !== queue.family) {
      refuse(path, commands, "from a pool of the queue's family", otherVuid('VUID-vkQueueSubmit2-commandBuffer-03878'));
    }
    if (commands.state !== 'executable') refuse(path, commands, 'recorded: begun and ended', EXECUTABLE);
    checkIdle(path, commands, NOT_PENDING);
    if (this.#commandBuffers.has(commands)) refuse(path, commands, 'submitted only once at a time', NOT_PENDING);
    this.#commandBuffers.add(commands);
    this.#used.push(commands);
    // This runs for every pair, and a loop that destructures entries takes V8 far longer to compile.
    commands.recorded.forEach((revision, handle) => {
      if (!Handle.isLive(handle) || handle.revision !== revision) {
        refuse(path, commands, 'recorded again, as an object that it uses has been destroyed or changed', EXECUTABLE);
      }
      this.#used.push(handle);
    });
    followLayouts(path, commands, this.#layouts);
    return commands.native;
  }

  checkBatch(field: string, queue: Queue, submitInfo: SubmitInfo2): NativeBatch {
    const members = ['waitSemaphoreInfos', 'commandBufferInfos', 'signalSemaphoreInfos'] as const;
    const info = checkStruct(field, submitInfo, members, implicitVuid(COMMAND, 'pSubmits'));
    const semaphores = (use: 'wait' | 'signal'): NativeSemaphoreUse[] => {
      const path = `${field}.${use}SemaphoreInfos`;
      const infos = expectArray(path, info[`${use}SemaphoreInfos`] ?? []);
      return infos.map((item, index) => this.#checkSemaphore(`${path}[${index}]`, queue, item, use));
    };
    const path = `${field}.commandBufferInfos`;
    return {
      family: queue.family,
      queueIndex: queue.index,
      waits: semaphores('wait'),
      commandBuffers: expectArray(path, info.commandBufferInfos ?? []).map((item, index) => {
        const { commandBuffer } = checkStruct(`${path}[${index}]`, item, ['commandBuffer']);
        return this.checkCommandBuffer(`${path}[${index}].commandBuffer`, queue, commandBuffer);
      }),
      signals: semaphores('signal'),
    };
  }

  /** Makes the held-back changes, now that the work is with the driver. */
  commit(finished: Promise<void>): Promise<void> {
    this.#layouts.forEach((layout, image) => {
      image.layout = layout;
    });
    this.#values.forEach((value, semaphore) => {
      semaphore.value = value;
    });
    for (const handle of this.#used) handle.pendingUses++;
    const release = (): void => {
      for (const handle of this.#used) handle.pendingUses--;
    };
    this.device.idle = finished.then(release, release);
    return finished;
  }
}

/**
 * As {@link queueSubmit2} across queues. A step on another queue than the one before waits for that on the device, so
 * the host wakes once. Steps that follow each other on one queue need a barrier between them. Once the driver has refused
 * a step, every later submission of the sequence fails alike.
 */
export function submitSteps(sequence: StepSequence, steps: readonly Step[], timeout: number): Promise<void> {
  const { device, native } = checkHandle('sequence', sequence, StepSequence);
  const submission = new Submission(device);
  const flat: NativeSteps = [];
  for (const { queue, commandBuffers, overwritesInputOfNext = false } of steps) {
    checkOwner('queue', checkHandle('queue', queue, Queue), device);
    flat.push(queue.family, queue.index, overwritesInputOfNext);
    for (const commands of commandBuffers) flat.push(submission.checkCommandBuffer('commandBuffer', queue, commands));
  }
  return submission.commit(vulkanAddon().submitSteps(device.waiter, native, timeout, ...flat));
}

/**
 * Submits work. A broken rule throws at once. The promise stands in for a fence: it resolves when the work has
 * finished, and rejects with a VulkanError if the driver fails or takes too long.
 */
export function queueSubmit2(
  queue: Queue,
  submits: readonly SubmitInfo2[],
  options: SubmitOptions = {},
): Promise<void> {
  checkParameter(COMMAND, 'queue', queue, Queue);
  const { timeout = DEFAULT_TIMEOUT_MS } = checkStruct('options', options, ['timeout']);
  expectInteger('options.timeout', timeout, 1, 2 ** 31 - 1);
  const infos = expectArray('submits', submits, implicitVuid(COMMAND, 'pSubmits'));
  const { device } = queue;
  const submission = new Submission(device);
  const batches = infos.map((info, index) => submission.checkBatch(`submits[${index}]`, queue, info));
  return submission.commit(vulkanAddon().submit(device.waiter, device.native, batches, timeout));
}
