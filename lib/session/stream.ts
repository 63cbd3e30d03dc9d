import { setImmediate } from 'node:timers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ValidationError } from '../errors.js';
import type { Frame } from '../field/frame.js';
import { abortable } from './abort.js';
import type { HeldFrame, PreparedCall, Scheduler } from './scheduler.js';
import type { FramePosition, StreamResult } from './types.js';

/** Frames in order, from any kind of iterable. */
export type FrameSource = Iterable<Frame> | AsyncIterable<Frame>;

/** What a stream's pairs run on, and with which options. */
export interface Pipeline {
  readonly scheduler: Scheduler;
  readonly call: PreparedCall;
}

/** Gives the pipeline for a stream that starts with this frame. */
type OpenPipeline = (first: Frame) => Pipeline | Promise<Pipeline>;

/** Refuses anything that cannot be iterated. */
export function checkFrameSource(frames: FrameSource): void {
  if (typeof frames === 'object' && frames && (Symbol.asyncIterator in frames || Symbol.iterator in frames)) return;
  throw new ValidationError({ field: 'frames', received: frames, allowed: 'an iterable or async iterable of frames' });
}

function positionOf({ index, time }: Frame, place: number): FramePosition {
  const position: FramePosition = { index: typeof index === 'number' ? index : place };
  if (typeof time === 'number') position.time = time;
  return position;
}

/** Pulls frames ahead of the consumer, so that the engine works while results are being used. */
class ReadAhead {
  readonly #results: Promise<StreamResult>[] = [];
  readonly #pumping: Promise<void>;
  #state: 'pulling' | 'full' | 'ended' = 'pulling';
  #stopped = false;
  #wakePump?: () => void;
  #wakeConsumer?: () => void;

  constructor(frames: FrameSource, open: OpenPipeline) {
    this.#pumping = this.#pump(frames, open)
      // A source's failure takes its place in line, behind the pairs that came before it.
      .catch((error: unknown) => this.#push(Promise.reject(error)))
      .then(() => {
        this.#state = 'ended';
        this.#wakeConsumer?.();
      });
  }

  #push(result: Promise<StreamResult>): void {
    // The consumer may leave before it reaches this result.
    result.catch(() => {});
    this.#results.push(result);
    this.#wakeConsumer?.();
  }

  async #pump(frames: FrameSource, open: OpenPipeline): Promise<void> {
    let pipeline: Pipeline | undefined;
    let previous: { held: HeldFrame; position: FramePosition } | undefined;
    let place = 0;
    try {
      for await (const frame of frames) {
        if (this.#stopped) return;
        pipeline ??= await open(frame);
        if (this.#stopped) return;
        const { scheduler, call } = pipeline;
        scheduler.assertOpen();
        const current = { held: scheduler.load(`frames[${place}]`, frame), position: positionOf(frame, place++) };
        if (previous) {
          const [first, second] = [previous.position, current.position];
          const flow = scheduler.run([previous.held, current.held.hold()], call);
          this.#push(flow.then((result) => Object.assign(result, { first, second })));
        }
        previous = current;
        if (this.#results.length >= scheduler.depth) {
          this.#state = 'full';
          await new Promise<void>((resolve) => (this.#wakePump = resolve));
          if (this.#stopped) return;
          this.#state = 'pulling';
        }
      }
    } finally {
      previous?.held.release();
    }
  }

  /** The next result, or nothing at the end. */
  async take(): Promise<StreamResult | undefined> {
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
  frames: FrameSource,
  open: OpenPipeline,
  signal?: AbortSignal,
): AsyncGenerator<StreamResult, void, undefined> {
  signal?.throwIfAborted();
  const ahead = new ReadAhead(frames, open);
  let loopHasTurned = true;
  const noteTurn = (): void => {
    loopHasTurned = true;
  };
  try {
    for (;;) {
      const result = await abortable(ahead.take(), signal);
      if (!result) return;
      // Results that are ready would otherwise follow one another while timers and sockets wait.
      if (!loopHasTurned) await nextTurn();
      signal?.throwIfAborted();
      loopHasTurned = false;
      // Unreferenced, so that it does not itself wake the loop.
      setImmediate(noteTurn).unref();
      yield result;
    }
  } finally {
    await ahead.stop();
  }
}
