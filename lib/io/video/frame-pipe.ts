import type { Readable } from 'node:stream';
import { type Pipe, readPipe } from '../pipe.js';

const RING_BYTES = 2 ** 20;
/** The pipe rests until the ring has room for all that the system buffers, so that one read takes several frames. */
const MIN_ROOM = 2 ** 18;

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
  private isPaused = false;
  private hasEnded = false;
  private isClosed = false;
  private wake?: () => void;

  /** `onBytes` is called whenever some have come. */
  constructor(stream: Readable, onBytes: () => void) {
    this.pipe = readPipe(stream, {
      space: () => {
        const end = (this.start + this.unread) % RING_BYTES;
        const free = Math.max(MIN_ROOM, RING_BYTES - this.unread);
        return this.ring.subarray(end, Math.min(RING_BYTES, end + free));
      },
      filled: (length) => {
        this.unread += length;
        this.isPaused = RING_BYTES - this.unread < MIN_ROOM;
        onBytes();
        this.wake?.();
        return !this.isPaused;
      },
      ended: () => {
        this.hasEnded = true;
        this.wake?.();
      },
    });
  }

  /** Fills `target`. False if the pipe ends first. */
  async read(target: Uint8Array): Promise<boolean> {
    for (let filled = 0; filled < target.length; ) {
      if (this.unread === 0) {
        if (this.hasEnded || this.isClosed) return false;
        await new Promise<void>((resolve) => (this.wake = resolve));
        continue;
      }
      const length = this.ring.copy(target, filled, this.start, Math.min(RING_BYTES, this.start + this.unread));
      filled += length;
      this.start = (this.start + length) % RING_BYTES;
      this.unread -= length;
      if (this.isPaused && RING_BYTES - this.unread >= MIN_ROOM) {
        this.isPaused = false;
        this.pipe.resume();
      }
    }
    return true;
  }

  /** Stops reading, and drops what is unread. */
  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.unread = 0;
    this.pipe.destroy();
    if (spareRings.length < MAX_SPARE_RINGS) spareRings.push(this.ring);
  }
}
