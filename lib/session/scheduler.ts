import type { Backend, BackendConfig, LoadedFrame } from '../backends/backend.js';
import { FlowError, ValidationError } from '../errors.js';
import { type CheckedFrame, checkFrame, type Frame } from '../field/frame.js';
import type { CheckedCall } from './options.js';
import { toFlowResult } from './result.js';
import type { FlowResult } from './types.js';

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

// Work in flight keeps its scheduler reachable, so a collected one has none. Nobody is left to hear of a failure.
const forgotten = new FinalizationRegistry<Backend>((backend) => void backend.close().catch(() => {}));

/** Feeds a back end in order, with no more pairs in flight than it can use. */
export class Scheduler {
  readonly #backend: Backend;
  readonly #waiting: (() => void)[] = [];
  #running = 0;
  #lastSecond?: HeldFrame;
  #closing?: Promise<void>;
  #onIdle?: () => void;

  constructor(
    backend: Backend,
    readonly config: BackendConfig,
  ) {
    this.#backend = backend;
    forgotten.register(this, backend, this);
  }

  get depth(): number {
    return this.#backend.depth;
  }

  assertOpen(): void {
    if (this.#closing) throw new FlowError('ERR_SESSION_CLOSED', 'the session is closed');
  }

  check(field: string, frame: Frame): CheckedFrame {
    const checked = checkFrame(field, frame);
    const { width, height } = this.config;
    if (checked.width === width && checked.height === height) return checked;
    const received = `${checked.width}×${checked.height}`;
    throw new ValidationError({ field, received, allowed: `${width}×${height}, as every frame of a session is` });
  }

  /** Checks the frame right before the copy, since its buffer may have been transferred while it waited. */
  load(field: string, frame: Frame): HeldFrame {
    return new HeldFrame(this.#backend.load(this.check(field, frame)));
  }

  /** Computes a pair, starting before it returns if the back end has room. */
  async run(pair: Pair, call: CheckedCall): Promise<FlowResult> {
    if (this.#running < this.depth) this.#running++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    const held = pair.filter((frame) => frame instanceof HeldFrame);
    try {
      call.signal?.throwIfAborted();
      // Within a stream, the last result is a guide only if no other call came between.
      const related = held.length > 0 ? held[0] === this.#lastSecond : this.#lastSecond !== undefined;
      if (held.length === 0) {
        held.push(this.load('first', pair[0] as Frame));
        held.push(this.load('second', pair[1] as Frame));
      }
      const [first, second] = held;
      this.#lastSecond = second;
      const request = { ...call, temporalHints: call.temporalHints && related };
      const maps = await this.#backend.compute(first.loaded, second.loaded, request);
      return await toFlowResult(maps, this.config, call.regions);
    } finally {
      for (const frame of held) frame.release();
      this.#passTurn();
    }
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
    }).then(() => this.#backend.close());
    return this.#closing;
  }
}
