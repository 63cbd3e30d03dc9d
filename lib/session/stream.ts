import { setImmediate as nextTurn } from 'node:timers/promises';
import { ValidationError } from '../errors.js';
import type { Frame } from '../field/frame.js';
import { abortable } from './abort.js';
import type { CheckedCall } from './options.js';
import type { HeldFrame, Scheduler } from './scheduler.js';
import type { FlowResult } from './types.js';

/** Frames in order, from any kind of iterable. */
export type FrameSource = Iterable<Frame> | AsyncIterable<Frame>;

/** Refuses anything that cannot be iterated. */
export function checkFrameSource(frames: FrameSource): void {
  if (typeof frames === 'object' && frames && (Symbol.asyncIterator in frames || Symbol.iterator in frames)) return;
  throw new ValidationError({ field: 'frames', received: frames, allowed: 'an iterable or async iterable of frames' });
}

/** Pulls frames ahead of the consumer, so that the engine works while results are being used. */
class ReadAhead {
  readonly #results: Promise<FlowResult>[] = [];
  readonly #pumping: Promise<void>;
  #state: 'pulling' | 'full' | 'ended' = 'pulling';
  #stopped = false;
  #wakePump?: () => void;
  #wakeConsumer?: () => void;

  constructor(
    private readonly scheduler: Scheduler,
    frames: FrameSource,
    call: CheckedCall,
  ) {
    this.#pumping = this.#pump(frames, call)
      // A source's failure takes its place in line, behind the pairs that came before it.
      .catch((error: unknown) => this.#push(Promise.reject(error)))
      .then(() => {
        this.#state = 'ended';
        this.#wakeConsumer?.();
      });
  }

  #push(result: Promise<FlowResult>): void {
    // The consumer may leave before it reaches this result.
    result.catch(() => {});
    this.#results.push(result);
    this.#wakeConsumer?.();
  }

  async #pump(frames: FrameSource, call: CheckedCall): Promise<void> {
    const { scheduler } = this;
    let previous: HeldFrame | undefined;
    let index = 0;
    try {
      for await (const frame of frames) {
        if (this.#stopped) return;
        scheduler.assertOpen();
        const current = scheduler.load(`frames[${index++}]`, frame);
        if (previous) this.#push(scheduler.run([previous, current.hold()], call));
        previous = current;
        if (this.#results.length >= scheduler.depth) {
          this.#state = 'full';
          await new Promise<void>((resolve) => (this.#wakePump = resolve));
          if (this.#stopped) return;
          this.#state = 'pulling';
        }
      }
    } finally {
      previous?.release();
    }
  }

  /** The next result, or nothing at the end. */
  async take(): Promise<FlowResult | undefined> {
    while (this.#results.length === 0) {
      if (this.#state === 'ended') return undefined;
      await new Promise<void>((resolve) => (this.#wakeConsumer = resolve));
    }
    const result = await this.#results[0];
    this.#results.shift();
    this.#wakePump?.();
    return result;
  }

  /** Closes the source. One that is still being pulled may never answer, so it closes later, when it does. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#wakePump?.();
    await Promise.race([this.#pumping, nextTurn()]);
    if (this.#state === 'full') await this.#pumping;
  }
}

/** The flow between each frame and the next. */
export async function* streamPairs(
  scheduler: Scheduler,
  frames: FrameSource,
  call: CheckedCall,
): AsyncGenerator<FlowResult, void, undefined> {
  call.signal?.throwIfAborted();
  const ahead = new ReadAhead(scheduler, frames, call);
  try {
    for (;;) {
      const result = await abortable(ahead.take(), call.signal);
      if (!result) return;
      yield result;
      // The next result may be ready already, and a consumer that never waits would keep the event loop from turning.
      await nextTurn();
    }
  } finally {
    await ahead.stop();
  }
}
