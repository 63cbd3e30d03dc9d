import { performance } from 'node:perf_hooks';

/** The stages that a pair passes through. */
export type Stage = 'decode' | 'flow' | 'encode' | 'disk';

/** How far a run is. */
export interface Progress {
  /** How many inputs the run has. */
  inputs: number;
  /** How many of them are finished or have failed. */
  inputsDone: number;
  /** Pairs computed so far. */
  pairs: number;
  /** For a single input of known length: the pairs that there will be. */
  expectedPairs?: number;
  /** The share of the work that is done, from 0 to 1, where that can be estimated. */
  fraction?: number;
  /** The time since the start. */
  seconds: number;
  pairsPerSecond: number;
  secondsLeft?: number;
  /** The stage that the jobs have waited for longest. */
  limitedBy?: Stage;
}

/** One input's part in the progress. */
export interface InputProgress {
  pairs: number;
  expectedPairs?: number;
}

const INTERVAL_MS = 100;

/** The time for which the event loop has been busy. Not every runtime tells. */
function loopBusyMs(): number {
  return performance.eventLoopUtilization?.().active ?? 0;
}

/** Adds up the jobs' progress, and where their time goes. */
export class ProgressTracker {
  /** How many inputs the run has. */
  inputs = 1;
  /** Milliseconds that jobs spent on inputs, and of those waiting for frames and for room to write. */
  readonly waits = { all: 0, frames: 0, output: 0 };
  /** Milliseconds that writing threads spent, which say why the output kept a job waiting. */
  readonly output = { encode: 0, disk: 0 };
  private readonly active = new Map<InputProgress, number>();
  private readonly startedAt = performance.now();
  private readonly loopBusyAtStart = loopBusyMs();
  private firstPairAt = 0;
  private nextReportAt = 0;
  private pairs = 0;
  private inputsDone = 0;
  /** Inputs that needed no work, and so say nothing about the time left. */
  private inputsPassed = 0;

  constructor(private readonly onProgress?: (progress: Progress) => void) {}

  /** Follows an input while `work` runs. */
  async follow(work: (input: InputProgress) => Promise<void>): Promise<void> {
    const input: InputProgress = { pairs: 0 };
    const start = performance.now();
    this.active.set(input, start);
    try {
      await work(input);
    } finally {
      this.active.delete(input);
      this.inputsDone++;
      if (input.pairs === 0) this.inputsPassed++;
      else this.waits.all += performance.now() - start;
      if (this.inputs > 1) this.reportIfDue();
    }
  }

  /** Counts a pair of an input. */
  addPair(input: InputProgress): void {
    input.pairs++;
    if (++this.pairs === 1) this.firstPairAt = performance.now();
    else this.reportIfDue();
  }

  /** Awaits frames or room to write, and notes how long that took. */
  async waitFor<T>(what: 'frames' | 'output', pending: Promise<T>): Promise<T> {
    const start = performance.now();
    const value = await pending;
    this.waits[what] += performance.now() - start;
    return value;
  }

  /** Gives the last report, whose rate includes the start. */
  finish(): void {
    const progress = this.snapshot(performance.now());
    this.onProgress?.({ ...progress, pairsPerSecond: progress.pairs / progress.seconds });
  }

  private reportIfDue(): void {
    const now = performance.now();
    if (!this.onProgress || now < this.nextReportAt) return;
    this.nextReportAt = now + INTERVAL_MS;
    this.onProgress(this.snapshot(now));
  }

  private limitingStage(now: number): Stage {
    const { frames, output } = this.waits;
    const all = [...this.active.values()].reduce((sum, start) => sum + now - start, this.waits.all);
    // What is left is the wait for the engine, once the event loop's own work is taken off.
    const flow = all - frames - output - (loopBusyMs() - this.loopBusyAtStart);
    if (flow > Math.max(frames, output)) return 'flow';
    if (frames > output) return 'decode';
    return this.output.encode > this.output.disk ? 'encode' : 'disk';
  }

  private snapshot(now: number): Progress {
    const { inputs, inputsDone, pairs } = this;
    const active = [...this.active.keys()];
    const shares = active.map((input) => Math.min(1, input.pairs / (input.expectedPairs ?? Infinity)));
    const done = shares.reduce((sum, share) => sum + share, inputsDone);
    const worked = done - this.inputsPassed;
    // The rate counts from the first pair, as getting to it may have meant decoding half a video.
    const working = (now - this.firstPairAt) / 1000;
    return {
      ...{ inputs, inputsDone, pairs },
      expectedPairs: inputs === 1 ? active[0]?.expectedPairs : undefined,
      fraction: inputs === 0 ? 1 : done > 0 ? done / inputs : undefined,
      seconds: (now - this.startedAt) / 1000,
      pairsPerSecond: pairs > 1 ? (pairs - 1) / working : 0,
      secondsLeft: worked > 0 ? (working * (inputs - done)) / worked : undefined,
      limitedBy: pairs > 0 ? this.limitingStage(now) : undefined,
    };
  }
}
