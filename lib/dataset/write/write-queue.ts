import type { ProgressTracker } from '../progress.js';

/** Lets a few writes run while the next pairs are computed, and no more, so that memory stays bounded. */
export class WriteQueue {
  private readonly running: Promise<void>[] = [];
  private failure?: { error: unknown };

  constructor(
    private readonly limit: number,
    private readonly progress: ProgressTracker,
  ) {}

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
