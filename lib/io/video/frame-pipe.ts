import type { Readable } from 'node:stream';
import { type Pipe, readPipeInBulk } from '../pipe.js';

/** The most bytes that are read at once, and the most that are lent at once. */
const CHUNK_BYTES = 1.5 * 2 ** 20;
/** One chunk is being read, one waits, and one is lent. */
const RING_BYTES = 3 * CHUNK_BYTES;

/** The rings of closed pipes. Left to the collector, dozens would pile up. */
const spareRings: Buffer[] = [];
const MAX_SPARE_RINGS = 4;

/** Reads a child's output a little ahead, into a ring buffer, and hands it out in exact amounts. */
export class FramePipe {
  /** How many bytes wait in the ring. */
  unread = 0;
  private readonly ring = spareRings.pop() ?? Buffer.allocUnsafeSlow(RING_BYTES);
  private readonly pipe: Pipe;
  private start = 0;
  /** How many bytes before `start` are lent. */
  private lent = 0;
  private isPaused = false;
  private hasEnded = false;
  private isClosed = false;
  private wake?: () => void;

  /** `onBytes` is called whenever some have come. */
  constructor(stream: Readable, onBytes: () => void) {
    this.pipe = readPipeInBulk(stream, {
      space: () => {
        const end = (this.start + this.unread) % RING_BYTES;
        return this.ring.subarray(end, Math.min(RING_BYTES, end + CHUNK_BYTES));
      },
      filled: (length) => {
        this.unread += length;
        this.isPaused = !this.hasRoom;
        onBytes();
        this.wake?.();
        return !this.isPaused;
      },
      ended: () => {
        this.hasEnded = true;
        this.wake?.();
        if (this.isClosed) this.giveUpRing();
      },
    });
  }

  /** Fills `target`, while nothing is lent. False if the pipe ends first. */
  async read(target: Uint8Array): Promise<boolean> {
    for (let filled = 0; filled < target.length; ) {
      if (this.isClosed || (this.hasEnded && this.unread === 0)) return false;
      if (this.unread === 0) await new Promise<void>((resolve) => (this.wake = resolve));
      const length = this.ring.copy(target, filled, this.start, Math.min(RING_BYTES, this.start + this.unread));
      filled += length;
      this.advance(length);
    }
    return true;
  }

  /** The next bytes with no copy, if they are at hand in one piece. They last until `takeBack`. */
  lend(length: number): Uint8Array | undefined {
    const { start } = this;
    if (length > Math.min(this.unread, RING_BYTES - start, CHUNK_BYTES - this.lent)) return undefined;
    this.lent += length;
    this.advance(length);
    return this.ring.subarray(start, start + length);
  }

  /** Frees all that was lent. */
  takeBack(): void {
    this.lent = 0;
    this.advance(0);
  }

  /** Stops reading, and drops what is unread. */
  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.unread = 0;
    this.pipe.destroy();
    if (this.hasEnded) this.giveUpRing();
  }

  private get hasRoom(): boolean {
    return RING_BYTES - this.unread - this.lent >= CHUNK_BYTES;
  }

  private advance(length: number): void {
    this.start = (this.start + length) % RING_BYTES;
    this.unread -= length;
    if (!this.isPaused || !this.hasRoom) return;
    this.isPaused = false;
    this.pipe.resume();
  }

  /** Whoever borrowed bytes may not have heard yet that the pipe is closed. */
  private giveUpRing(): void {
    if (this.lent === 0 && spareRings.length < MAX_SPARE_RINGS) spareRings.push(this.ring);
  }
}
