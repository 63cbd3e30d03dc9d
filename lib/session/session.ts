import { cpuAddon } from '../addon/cpu.js';
import type { BackendName, Level } from '../backends/backend.js';
import { type ChosenBackend, chooseBackend } from '../backends/choose.js';
import type { FlowField, Grid } from '../field/flow-field.js';
import type { Frame } from '../field/frame.js';
import { abortable } from './abort.js';
import { checkCallOptions, checkSessionOptions } from './options.js';
import { Scheduler } from './scheduler.js';
import {
  checkFrameSource,
  type FrameSource,
  type Pipeline,
  type Source,
  streamInBatches,
  streamPairs,
} from './stream.js';
import type { CallOptions, FlowResult, SessionOptions, StreamResult } from './types.js';

function recycleField({ vectors, cost }: FlowField): void {
  cpuAddon().recycle(vectors.buffer);
  if (cost) cpuAddon().recycle(cost.buffer);
}

/** Computes flow for frames of one size. Get one from {@link createSession}, and close it when done. */
export class Session implements AsyncDisposable {
  /** The back end in use. */
  readonly backend: BackendName;
  /** The name of the device in use. */
  readonly device: string;
  /** Why this back end was chosen. After a fall back to the CPU, it says why no GPU could serve. */
  readonly reason: string;
  /** The width of every frame, in pixels. */
  readonly width: number;
  /** The height of every frame, in pixels. */
  readonly height: number;
  /** The side of a cell in pixels. */
  readonly grid: Grid;
  /** Quality against speed. */
  readonly level: Level;
  readonly #scheduler: Scheduler;

  /** @internal */
  constructor(chosen: ChosenBackend) {
    const { backend, reason, config } = chosen;
    this.backend = backend.name;
    this.device = backend.device;
    this.reason = reason;
    this.width = config.width;
    this.height = config.height;
    this.grid = config.grid;
    this.level = config.level;
    this.#scheduler = new Scheduler(chosen);
  }

  /** The flow of one pair. Calls may overlap. The frames' `data` may be reused once the promise settles. */
  async compute(first: Frame, second: Frame, options: CallOptions = {}): Promise<FlowResult> {
    const scheduler = this.#scheduler;
    const call = checkCallOptions(options, scheduler.config, false);
    const pair = [scheduler.check('first', first), scheduler.check('second', second)] as const;
    scheduler.assertOpen();
    return abortable(scheduler.compute(pair, call), call.signal);
  }

  /**
   * The flow from each frame to the next: N frames give N-1 results, in order. It reads a few frames ahead, and copies
   * each before it pulls another. If the source fails, the results up to that point come first.
   */
  stream(frames: FrameSource, options: CallOptions = {}): AsyncGenerator<StreamResult, void, undefined> {
    const pipeline = this.#pipelineFor(frames, options);
    return streamPairs(frames, () => pipeline, pipeline.call.signal);
  }

  /**
   * As `stream`, with as many frames and results at a time as are at hand, which costs less for small ones.
   * @internal
   */
  streamBatches(
    batches: AsyncIterable<Frame[]>,
    options: CallOptions,
  ): AsyncGenerator<StreamResult[], void, undefined> {
    return streamInBatches(batches, this.#pipelineFor(batches, options));
  }

  /**
   * Hands a result's arrays back for later results to be written into. Nothing may touch them afterwards.
   * @internal
   */
  recycle({ forward, backward }: FlowResult): void {
    recycleField(forward);
    if (backward) recycleField(backward);
  }

  /** Refuses new calls, lets those already made finish, and frees its memory. Closing twice is harmless. */
  close(): Promise<void> {
    return this.#scheduler.close();
  }

  /** Closes the session at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #pipelineFor(source: Source<unknown>, options: CallOptions): Pipeline {
    const scheduler = this.#scheduler;
    const call = checkCallOptions(options, scheduler.config, true);
    checkFrameSource(source);
    scheduler.assertOpen();
    return { scheduler, call: scheduler.prepare(call) };
  }
}

/** Chooses a back end and prepares it for frames of one size. */
export async function createSession(options: SessionOptions): Promise<Session> {
  const { config, wish } = checkSessionOptions(options);
  return new Session(await chooseBackend(wish, config));
}
