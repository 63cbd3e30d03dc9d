import { setImmediate } from 'node:timers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ValidationError } from '../errors.js';
import type { Frame } from '../field/frame.js';
import { abortable } from './abort.js';
import type { HeldFrame, PreparedCall, Scheduler } from './scheduler.js';
import type { FlowResult, FramePosition, StreamResult } from './types.js';

/** Any kind of iterable. */
export type Source<Item> = Iterable<Item> | AsyncIterable<Item>;

/** Frames in order, from any kind of iterable. */
export type FrameSource = Source<Frame>;

/** What a stream's pairs run on, and with which options. */
export interface Pipeline {
  readonly scheduler: Scheduler;
  readonly call: PreparedCall;
}

/** Gives the pipeline for a stream that starts with this frame. */
type OpenPipeline = (first: Frame) => Pipeline | Promise<Pipeline>;

/** Refuses anything that cannot be iterated. */
export function checkFrameSource(frames: Source<unknown>): void {
  if (typeof frames === 'object' && frames && (Symbol.asyncIterator in frames || Symbol.iterator in frames)) return;
  throw new ValidationError({ field: 'frames', received: frames, allowed: 'an iterable or async iterable of frames' });
}

function positionOf({ index, time }: Frame, place: number): FramePosition {
  const position: FramePosition = { index: typeof index === 'number' ? index : place };
  if (typeof time === 'number') position.time = time;
  return position;
}

/** A pair's place in line. It is empty until the pair has ended. */
interface Place {
  result?: StreamResult;
  failure?: { error: unknown };
}

/** Pulls frames ahead of the consumer, so that the engine works while results are being used. */
class ReadAhead<Item> {
  readonly #line: Place[] = [];
  readonly #pumping: Promise<void>;
  #state: 'pulling' | 'full' | 'ended' = 'pulling';
  #stopped = false;
  #wakePump?: () => void;
  #wakeConsumer?: () => void;

  constructor(source: Source<Item>, framesOf: (item: Item) => readonly Frame[], open: OpenPipeline) {
    this.#pumping = this.#pump(source, framesOf, open)
      // A source's failure takes its place in line, behind the pairs that came before it.
      .catch((error: unknown) => this.#line.push({ failure: { error } }))
      .then(() => {
        this.#state = 'ended';
        this.#wakeConsumer?.();
      });
  }

  #push(flow: Promise<FlowResult>, first: FramePosition, second: FramePosition): void {
    const place: Place = {};
    this.#line.push(place);
    flow.then(
      (result) => {
        place.result = Object.assign(result, { first, second });
        this.#wakeConsumer?.();
      },
      (error: unknown) => {
        place.failure = { error };
        this.#wakeConsumer?.();
      },
    );
  }

  async #pump(source: Source<Item>, framesOf: (item: Item) => readonly Frame[], open: OpenPipeline): Promise<void> {
    let pipeline: Pipeline | undefined;
    let previous: { held: HeldFrame; position: FramePosition } | undefined;
    let count = 0;
    try {
      for await (const item of source) {
        for (const frame of framesOf(item)) {
          if (this.#stopped) return;
          pipeline ??= await open(frame);
          if (this.#stopped) return;
          const { scheduler, call } = pipeline;
          scheduler.assertOpen();
          const current = { held: scheduler.load(`frames[${count}]`, frame), position: positionOf(frame, count++) };
          if (previous)
            this.#push(scheduler.run([previous.held, current.held.hold()], call), previous.position, current.position);
          previous = current;
          if (this.#line.length < scheduler.depth) continue;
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

  /** Waits for the next result. False at the end. */
  async hasNext(): Promise<boolean> {
    for (;;) {
      const [next] = this.#line;
      if (next?.failure) throw next.failure.error;
      if (next ? next.result : this.#state === 'ended') return next !== undefined;
      await new Promise<void>((resolve) => (this.#wakeConsumer = resolve));
    }
  }

  /** The next result, if it is there. */
  take(): StreamResult | undefined {
    if (!this.#line[0]?.result) return undefined;
    this.#wakePump?.();
    return this.#line.shift()?.result;
  }

  /** Closes the source. One that is still being pulled may never answer, so it closes later, when it does. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#wakePump?.();
    await Promise.race([this.#pumping, nextTurn()]);
    if (this.#state === 'full') await this.#pumping;
  }
}

/** Yields what `take` gives whenever a result is there, at most once in a turn of the event loop. */
async function* inTurns<Item, Taken>(
  start: () => ReadAhead<Item>,
  take: (ahead: ReadAhead<Item>) => Taken,
  signal?: AbortSignal,
): AsyncGenerator<Taken, void, undefined> {
  signal?.throwIfAborted();
  const ahead = start();
  let loopHasTurned = true;
  const noteTurn = (): void => {
    loopHasTurned = true;
  };
  try {
    while (await abortable(ahead.hasNext(), signal)) {
      // Results that are ready would otherwise follow one another while timers and sockets wait.
      if (!loopHasTurned) await nextTurn();
      signal?.throwIfAborted();
      loopHasTurned = false;
      // Unreferenced, so that it does not itself wake the loop.
      setImmediate(noteTurn).unref();
      yield take(ahead);
    }
  } finally {
    await ahead.stop();
  }
}

/** The flow between each frame and the next. */
export function streamPairs(
  frames: FrameSource,
  open: OpenPipeline,
  signal?: AbortSignal,
): AsyncGenerator<StreamResult, void, undefined> {
  const start = (): ReadAhead<Frame> => new ReadAhead(frames, (frame) => [frame], open);
  return inTurns(start, (ahead) => ahead.take() as StreamResult, signal);
}

function takeAll(ahead: ReadAhead<Frame[]>): StreamResult[] {
  const results: StreamResult[] = [];
  for (let result = ahead.take(); result; result = ahead.take()) results.push(result);
  return results;
}

/** As {@link streamPairs}, with as many frames and results at a time as are at hand. */
export function streamInBatches(
  batches: Source<Frame[]>,
  pipeline: Pipeline,
): AsyncGenerator<StreamResult[], void, undefined> {
  const start = (): ReadAhead<Frame[]> =>
    new ReadAhead(
      batches,
      (batch) => batch,
      () => pipeline,
    );
  return inTurns(start, takeAll, pipeline.call.signal);
}
