import { setTimeout } from 'node:timers';
import { cpuAddon } from '../addon/cpu.js';
import { addon, type NativeHandle } from '../addon/load.js';
import type { Backend, BackendConfig, LoadedFrame } from '../backends/backend.js';
import type { ChosenBackend } from '../backends/choose.js';
import { FlowError } from '../errors.js';
import { type CheckedFrame, checkFrameOfSize, type Frame } from '../field/frame.js';
import { HintCopy } from './hints.js';
import type { CheckedCall } from './options.js';
import { maskResult, toFlowResult } from './result.js';
import type { FlowResult, ResultOrigin } from './types.js';

/** How long the memory of results outlives a session, in case another follows. */
const KEEP_RESULT_MEMORY_MS = 1000;

/** A loaded frame that goes back to its back end when the last of its holders lets go. */
export class HeldFrame {
  #holders = 1;

  constructor(readonly loaded: LoadedFrame) {}

  hold(): this {
    this.#holders++;
    return this;
  }

  release(): void {
    if (--this.#holders === 0) this.loaded.release();
  }
}

/** A pair that waits for its turn. A stream's frames are loaded already, and the pair takes over one hold on each. */
export type Pair = readonly [Frame, Frame] | readonly [HeldFrame, HeldFrame];

/** A call whose hint the session has taken over. It may serve for many pairs. */
export interface PreparedCall extends Omit<CheckedCall, 'hint'> {
  readonly hint?: HintCopy;
}

// Work in flight keeps its scheduler reachable, so a collected one has none. Nobody is left to hear of a failure.
const forgotten = new FinalizationRegistry<Backend>((backend) => void backend.close().catch(() => {}));

/** Feeds a back end in order, with no more pairs in flight than it can use. */
export class Scheduler {
  readonly origin: ResultOrigin;
  readonly config: BackendConfig;
  readonly #backend: Backend;
  readonly #resultMemory: NativeHandle = cpuAddon().keepResultMemory();
  readonly #waiting: (() => void)[] = [];
  #running = 0;
  #lastSecond?: HeldFrame;
  #lastHint: Promise<unknown> = Promise.resolve();
  #closing?: Promise<void>;
  #onIdle?: () => void;

  constructor({ backend, reason, config }: ChosenBackend) {
    this.origin = { backend: backend.name, device: backend.device, reason };
    this.config = { ...config, hintGrid: backend.hintGrid ?? config.hintGrid };
    this.#backend = backend;
    forgotten.register(this, backend, this);
  }

  get depth(): number {
    return this.#backend.depth;
  }

  get failed(): boolean {
    return this.#backend.failed ?? false;
  }

  assertOpen(): void {
    if (this.#closing) throw new FlowError('ERR_SESSION_CLOSED', 'the session is closed');
  }

  check(field: string, frame: Frame): CheckedFrame {
    return checkFrameOfSize(field, frame, this.config, 'as every frame of a session is');
  }

  /** Checks the frame right before the copy, since its buffer may have been transferred while it waited. */
  load(field: string, frame: Frame): HeldFrame {
    return new HeldFrame(this.#backend.load(this.check(field, frame)));
  }

  prepare(call: CheckedCall): PreparedCall {
    return { ...call, hint: call.hint && new HintCopy(call.hint, this.config) };
  }

  /** Runs a call that is for one pair only. */
  async compute(pair: Pair, call: CheckedCall): Promise<FlowResult> {
    const prepared = this.prepare(call);
    const result = await this.run(pair, prepared);
    prepared.hint?.recycle();
    return result;
  }

  /** Computes a pair, starting before it returns if the back end has room. */
  async run(pair: Pair, call: PreparedCall): Promise<FlowResult> {
    if (this.#running < this.depth) this.#running++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    const streamed = pair[0] instanceof HeldFrame;
    let first = streamed ? (pair[0] as HeldFrame) : undefined;
    let second = streamed ? (pair[1] as HeldFrame) : undefined;
    try {
      call.signal?.throwIfAborted();
      first ??= this.load('first', pair[0] as Frame);
      second ??= this.load('second', pair[1] as Frame);
      const hint = this.config.hintGrid && (await this.#hintInTurn(call));
      // Within a stream, the last result is a guide only if no other call came between.
      const related = streamed ? first === this.#lastSecond : this.#lastSecond !== undefined;
      this.#lastSecond = second;
      const { regions, magnitudeHint } = call;
      const request = { hint, regions, magnitudeHint, temporalHints: call.temporalHints && related };
      const maps = await this.#backend.compute(first.loaded, second.loaded, request);
      if (regions) await maskResult(maps, regions, this.config);
      return toFlowResult(maps, this.config, regions !== undefined);
    } finally {
      first?.release();
      second?.release();
      this.#passTurn();
    }
  }

  /** Copying a large hint takes many turns of the event loop, in which no later pair may overtake. */
  #hintInTurn({ hint }: PreparedCall): Promise<Float32Array | undefined> {
    const vectors = this.#lastHint.then(() => hint?.vectors());
    this.#lastHint = vectors.then(
      () => {},
      () => {},
    );
    return vectors;
  }

  #passTurn(): void {
    const next = this.#waiting.shift();
    if (next) next();
    else if (--this.#running === 0) this.#onIdle?.();
  }

  /** Refuses new work, lets accepted work finish, and closes the back end. */
  close(): Promise<void> {
    this.#closing ??= new Promise<void>((resolve) => {
      forgotten.unregister(this);
      this.#onIdle = resolve;
      if (this.#running === 0) resolve();
    }).then(() => {
      // A closure here would keep the whole session alive for that long.
      setTimeout(addon().close, KEEP_RESULT_MEMORY_MS, this.#resultMemory).unref();
      return this.#backend.close();
    });
    return this.#closing;
  }
}
