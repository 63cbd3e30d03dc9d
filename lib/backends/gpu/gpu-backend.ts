import type { CheckedFrame } from '../../field/frame.js';
import { writeFrame, writeVectors } from '../../vulkan/core/buffers.js';
import * as vk from '../../vulkan/index.js';
import type { Backend, BackendConfig, BackendName, LoadedFrame, PairRequest, PairResult } from '../backend.js';
import { recordAfterFlow, recordBeforeFlow } from './barriers.js';
import type { FlowEngine, PassRequest } from './engine.js';
import type { Plan } from './plan.js';
import { readBack } from './read-back.js';
import { relay } from './relay.js';
import { Scope } from './scope.js';
import type { Lease } from './shared-device.js';
import { type FrameSlot, type PairSlot, Slots } from './slots.js';
import { createStations, type Stations } from './stations.js';

// NVIDIA finds that 4 to 6 pairs fill the engine.
const PIPELINED_DEPTH = 6;
// One pair runs while the next frame is staged.
const ONE_AT_A_TIME_DEPTH = 2;

interface StagedFrame extends LoadedFrame {
  readonly slot: FrameSlot;
  uploaded: boolean;
}

/** What a GPU back end is made from. */
export interface GpuSetup {
  readonly device: string;
  readonly engine: FlowEngine;
  readonly lease: Lease;
  readonly plan: Plan;
  readonly config: BackendConfig;
}

/** Staging, submission and read-back for either extension. */
class GpuBackend implements Backend<StagedFrame> {
  readonly name: BackendName;
  readonly device: string;
  readonly depth: number;
  readonly #slots: Slots;
  #lastSecond?: StagedFrame;
  #lastPair: Promise<unknown> = Promise.resolve();
  #failure?: unknown;

  constructor(
    private readonly setup: GpuSetup,
    private readonly scope: Scope,
    private readonly stations: Stations,
  ) {
    const { device, engine, lease, plan } = setup;
    this.name = engine.backend;
    this.device = device;
    this.depth = engine.oneAtATime ? ONE_AT_A_TIME_DEPTH : PIPELINED_DEPTH;
    this.#slots = new Slots(scope, lease, engine, plan, stations);
  }

  load(frame: CheckedFrame): StagedFrame {
    if (this.#failure) throw this.#failure;
    const slot = this.#slots.takeFrame();
    writeFrame(slot.staging, this.setup.plan.inputFormat, frame);
    return { slot, uploaded: false, release: () => this.#slots.freeFrames.push(slot) };
  }

  compute(first: StagedFrame, second: StagedFrame, request: PairRequest): Promise<PairResult> {
    const run = (): Promise<PairResult> => this.#run(first, second, request);
    if (!this.setup.engine.oneAtATime) return run();
    const result = this.#lastPair.then(run);
    this.#lastPair = result.then(ignore, ignore);
    return result;
  }

  async close(): Promise<void> {
    this.scope.destroy();
    this.setup.lease.release();
  }

  async #run(first: StagedFrame, second: StagedFrame, request: PairRequest): Promise<PairResult> {
    if (this.#failure) throw this.#failure;
    try {
      const slot = this.#slots.takePair();
      const finished = this.#submit(slot, first, second, request);
      const result = await readBack(slot, this.setup.plan);
      await finished;
      // A pair behind one that failed may have run on frames that never arrived.
      if (this.#failure) throw this.#failure;
      this.#slots.freePairs.push(slot);
      return result;
    } catch (error) {
      // What the images hold is unknown from here on, so the session serves no more.
      this.#failure ??= error;
      throw this.#failure;
    }
  }

  #submit(slot: PairSlot, first: StagedFrame, second: StagedFrame, request: PairRequest): Promise<void> {
    this.#record(slot, { ...request, continues: first === this.#lastSecond });
    this.#lastSecond = second;
    const upload = this.#slots.takeSetUp();
    for (const frame of [first, second]) {
      if (!frame.uploaded) upload.push(frame.slot.upload);
      frame.uploaded = true;
    }
    const load = [first.slot.loadAsInput, second.slot.load];
    if (slot.hint) {
      // A session with hints must be given one each time.
      if (request.hint || !slot.hintIsZero) {
        const hint = request.hint ?? new Float32Array(slot.hint.staging.size / 2);
        writeVectors(slot.hint.staging, this.setup.plan.forward.flowVectorFormat, hint);
        slot.hintIsZero = !request.hint;
      }
      upload.push(slot.hint.upload);
      load.push(slot.hint.load);
    }
    const { execute, store, download } = slot;
    return relay(this.setup.lease, { upload, load, execute, store, download }, this.setup.config.timeout);
  }

  #record(slot: PairSlot, request: PassRequest): void {
    const { engine, lease } = this.setup;
    const recordings = this.stations.passes.map((pass) => pass(request));
    const key = recordings.map((recording) => recording.key).join();
    if (key === slot.recorded && !engine.oneAtATime) return;
    // A flow queue that cannot copy cannot run barriers either. There, the relay's semaphores order the work.
    const sharesQueue = lease.copy === lease.flow;
    vk.beginCommandBuffer(slot.execute);
    if (sharesQueue) recordBeforeFlow(slot.execute, engine);
    for (const { record } of recordings) record(slot.execute);
    if (sharesQueue) recordAfterFlow(slot.execute, engine);
    vk.endCommandBuffer(slot.execute);
    slot.recorded = key;
  }
}

function ignore(): void {}

/** Opens a back end, which takes over the lease even if this fails. */
export async function openGpuBackend(setup: GpuSetup): Promise<Backend> {
  const scope = new Scope(setup.lease.device);
  try {
    return new GpuBackend(setup, scope, await createStations(scope, setup.engine, setup.plan, setup.config));
  } catch (error) {
    scope.destroy();
    setup.lease.release();
    throw error;
  }
}
