import { usableCores } from '../../cores.js';
import type { Size } from '../../io/frames/clip.js';
import type { ProgressTracker } from '../progress.js';

const MAX_BUSY_WRITES = 16;
/** Results of small frames come several at a time, and may wait for a thread within these bounds. */
const MAX_WAITING_WRITES = 10;
const MAX_WAITING_PIXELS = 2 ** 20;

/** How many writes one of several jobs may have under way, for frames of a size. */
export function writesAtOnce({ width, height }: Size, jobs: number): number {
  const busy = Math.min(Math.ceil(usableCores() / jobs) + 2, MAX_BUSY_WRITES);
  return busy + Math.min(Math.floor(MAX_WAITING_PIXELS / (width * height)), MAX_WAITING_WRITES);
}

/** Lets a few writes run while the next pairs are computed, and no more, so that memory stays bounded. */
export class WriteQueue {
  /** How many writes may be under way. */
  limit = 1;
  private readonly running: Promise<void>[] = [];
  private failure?: { error: unknown };

  constructor(private readonly progress: ProgressTracker) {}

  /** Starts `write` once there is room. Throws if an earlier write failed. */
  async add(write: () => Promise<void>): Promise<void> {
    if (this.running.length >= this.limit) await this.progress.waitFor('output', this.running.shift() as Promise<void>);
    if (this.failure) throw this.failure.error;
    this.running.push(
      write().catch((error: unknown) => {
        this.failure ??= { error };
      }),
    );
  }

  /** Waits for every write, and throws if one failed. */
  async drain(): Promise<void> {
    await this.progress.waitFor('output', Promise.all(this.running.splice(0)));
    if (this.failure) throw this.failure.error;
  }
}
