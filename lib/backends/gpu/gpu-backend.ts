import type { CheckedFrame } from '../../field/frame.js';
import { writeFrame, writeHint } from '../../vulkan/core/buffers.js';
import { StepSequence, submitSteps } from '../../vulkan/core/submit.js';
import { imageShape } from '../../vulkan/flow-create-info.js';
import * as vk from '../../vulkan/index.js';
import type { Backend, BackendConfig, BackendName, LoadedFrame, PairRequest, PairResult } from '../backend.js';
import { recordAfterFlow, recordBeforeFlow } from './barriers.js';
import { createBoundImages } from './bound-images.js';
import type { CopyQueue } from './copy-queue.js';
import type { FlowExtension, PassRequest } from './extension.js';
import { Passes } from './passes.js';
import type { Plan } from './plan.js';
import { readBack } from './read-back.js';
import { chooseRoute, copiesOnFlowQueue, type Route, stepsOf } from './route.js';
import { Scope } from './scope.js';
import type { DeviceReference } from './shared-device.js';
import { type FrameSlot, type InputSlot, type PairSlot, Slots } from './slots.js';

// NVIDIA finds that 4 to 6 pairs fill the engine.
const PIPELINED_DEPTH = 6;
// One pair runs while the next frame is staged.
const ONE_AT_A_TIME_DEPTH = 2;

interface StagedFrame extends LoadedFrame {
  readonly slot: FrameSlot;
  uploaded: boolean;
}

interface StagedPair {
  readonly first: StagedFrame;
  readonly second: StagedFrame;
  readonly request: PairRequest;
  readonly hint?: InputSlot;
}

/** What a GPU back end is made from. */
export interface GpuSetup {
  readonly deviceName: string;
  readonly extension: FlowExtension;
  readonly reference: DeviceReference;
  readonly copyQueue: CopyQueue;
  readonly plan: Plan;
  readonly config: BackendConfig;
}

/** Staging, submission and read-back for either extension. */
class GpuBackend implements Backend<StagedFrame> {
  readonly name: BackendName;
  readonly device: string;
  readonly depth: number;
  readonly passes: Passes;
  readonly #route: Route;
  readonly #slots: Slots;
  readonly #sequence: StepSequence;
  #lastSecond?: StagedFrame;
  /** How many pairs have been accepted and not yet submitted. */
  #delayed = 0;
  /** Settles, never with an error, when the next delayed pair may be prepared. */
  #lastDelayed: Promise<unknown> = Promise.resolve();
  #lastResult: Promise<void> = Promise.resolve();
  #failure?: unknown;

  constructor(
    private readonly setup: GpuSetup,
    private readonly scope: Scope,
  ) {
    const { deviceName, extension, reference, copyQueue, plan, config } = setup;
    this.name = extension.backend;
    this.device = deviceName;
    this.depth = extension.oneAtATime ? ONE_AT_A_TIME_DEPTH : PIPELINED_DEPTH;
    const { images, views } = createBoundImages(scope, extension, plan, config);
    this.passes = new Passes(scope, extension, plan, views);
    this.#route = chooseRoute(reference, copyQueue);
    this.#slots = new Slots(scope, this.#route, extension, plan, images);
    this.#sequence = scope.own(new StepSequence(scope.device), (_, sequence) => sequence.destroy());
  }

  get failed(): boolean {
    return this.#failure !== undefined || vk.isDeviceLost(this.scope.device);
  }

  load(frame: CheckedFrame): StagedFrame {
    if (this.#failure) throw this.#failure;
    const slot = this.#slots.takeFrame();
    writeFrame(slot.staging, this.setup.plan.inputFormat, frame);
    return { slot, uploaded: false, release: () => this.#slots.freeFrames.push(slot) };
  }

  compute(first: StagedFrame, second: StagedFrame, request: PairRequest): Promise<PairResult> {
    const result = this.#start(first, second, request);
    // Pairs that end together would otherwise settle by how many steps each took to start.
    const inOrder = this.#lastResult.then(() => result);
    result.catch(ignore);
    this.#lastResult = inOrder.then(ignore, ignore);
    return inOrder;
  }

  async close(): Promise<void> {
    this.scope.destroy();
    this.setup.reference.release();
  }

  /** Submits a pair at once, unless it or an earlier one has yet to be prepared. */
  #start(first: StagedFrame, second: StagedFrame, request: PairRequest): Promise<PairResult> {
    const { oneAtATime } = this.setup.extension;
    const isReady = !request.hint && this.passes.canRunUnhinted;
    if (isReady && this.#delayed === 0 && !oneAtATime) return this.#run({ first, second, request });
    this.#delayed++;
    const prepared = this.#lastDelayed.then(() => this.#prepare(request));
    const result = prepared.then(
      (hint) => {
        this.#delayed--;
        return this.#run({ first, second, request, hint });
      },
      (error: unknown) => {
        this.#delayed--;
        throw error;
      },
    );
    this.#lastDelayed = Promise.allSettled([oneAtATime ? result : prepared]).then(() => {});
    return result;
  }

  /** Stages a pair's hint. Where there is none, or it has no known vector, makes sure of the pass without hints. */
  async #prepare({ hint }: PairRequest): Promise<InputSlot | undefined> {
    if (this.#failure) throw this.#failure;
    const { hinted } = this.setup.plan;
    if (hint && hinted) {
      const slot = this.#slots.takeHint();
      const { format, extent } = imageShape(hinted, 'hint');
      if (await writeHint(slot.staging, format, extent.width, hint)) return slot;
      this.#slots.freeHints.push(slot);
    }
    await this.passes.prepareUnhinted();
    return undefined;
  }

  async #run(pair: StagedPair): Promise<PairResult> {
    if (this.#failure) throw this.#failure;
    try {
      const slot = this.#slots.takePair();
      const finished = this.#submit(slot, pair);
      const result = await readBack(slot, this.setup.plan);
      await finished;
      // A pair behind one that failed may have run on frames that never arrived.
      if (this.#failure) throw this.#failure;
      this.#slots.freePairs.push(slot);
      if (pair.hint) this.#slots.freeHints.push(pair.hint);
      return result;
    } catch (error) {
      // What the images hold is unknown from here on, so the session serves no more.
      this.#failure ??= error;
      throw this.#failure;
    }
  }

  #submit(slot: PairSlot, { first, second, request, hint }: StagedPair): Promise<void> {
    const { regions, temporalHints, magnitudeHint } = request;
    const continues = first === this.#lastSecond;
    this.#record(slot, { regions, temporalHints, magnitudeHint, continues, hinted: hint !== undefined });
    this.#lastSecond = second;
    const upload = this.#slots.takeSetUp();
    addUpload(upload, first);
    addUpload(upload, second);
    const load = [first.slot.loadAsInput, second.slot.load];
    if (hint) {
      upload.push(hint.upload);
      load.push(hint.load);
    }
    const { execute, store, download } = slot;
    const steps = stepsOf(this.#route, { upload, load, execute, store, download });
    return submitSteps(this.#sequence, steps, this.setup.config.timeout);
  }

  #record(slot: PairSlot, request: PassRequest): void {
    const { extension } = this.setup;
    const recordings = this.passes.next(request);
    const key = `${request.hinted} ${recordings.map((recording) => recording.key)}`;
    if (key === slot.recorded && !extension.oneAtATime) return;
    const needsBarriers = copiesOnFlowQueue(this.#route);
    vk.beginCommandBuffer(slot.execute);
    if (needsBarriers) recordBeforeFlow(slot.execute, extension);
    for (const { record } of recordings) record(slot.execute);
    if (needsBarriers) recordAfterFlow(slot.execute, extension);
    vk.endCommandBuffer(slot.execute);
    slot.recorded = key;
  }
}

/** A frame crosses the bus once, however many pairs it is in. */
function addUpload(commands: vk.CommandBuffer[], frame: StagedFrame): void {
  if (!frame.uploaded) commands.push(frame.slot.upload);
  frame.uploaded = true;
}

function ignore(): void {}

/** Opens a back end, which takes over the reference to the device even if this fails. */
export async function openGpuBackend(setup: GpuSetup): Promise<Backend> {
  const scope = new Scope(setup.reference.device);
  try {
    const backend = new GpuBackend(setup, scope);
    await backend.passes.open();
    return backend;
  } catch (error) {
    scope.destroy();
    setup.reference.release();
    throw error;
  }
}
