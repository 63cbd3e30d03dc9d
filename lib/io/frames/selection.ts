import { inputError } from '../file-errors.js';
import type { Selection } from './clip.js';

/** Times this close, in seconds, are the same. It is far more than rounding errors and far less than any frame. */
export const TIME_TOLERANCE = 1e-6;

/** Whether a selection needs the frames' times. */
export function isByTime({ fps, from, to }: Partial<Selection>): boolean {
  return fps !== undefined || from !== undefined || to !== undefined;
}

/** Decides, for each frame of a source in turn, whether a selection takes it. */
export class FrameSelector {
  /** Whether no later frame can be taken. */
  isDone = false;
  private candidates = 0;
  /** How many ticks of `fps` have been given a frame. */
  private ticks = 0;

  constructor(
    private readonly path: string,
    private readonly selection: Selection,
  ) {}

  /** `duration` is the time until the next frame, which only `fps` needs. */
  takes(index: number, time?: number, duration = 0): boolean {
    const { start, step, frames } = this.selection;
    if (this.isDone || (isByTime(this.selection) && !this.takesTime(time, duration)) || index < start) return false;
    const position = this.candidates++;
    if (position % step !== 0) return false;
    this.isDone ||= position / step + 1 >= frames;
    return true;
  }

  private takesTime(time: number | undefined, duration: number): boolean {
    if (time === undefined) {
      throw inputError(this.path, 'its frames have no times, which fps, from and to need; use start, step and frames');
    }
    const { fps, from = 0, to = Infinity } = this.selection;
    this.isDone = time + duration > to + TIME_TOLERANCE;
    if (time < from - TIME_TOLERANCE || time > to + TIME_TOLERANCE) return false;
    if (fps === undefined) return true;
    // A frame is the nearest for the ticks up to halfway to the next frame.
    const reach = this.isDone ? Math.min(to, time + duration) : time + duration / 2;
    const before = this.ticks;
    this.ticks = Math.max(before, Math.floor((reach + TIME_TOLERANCE - from) * fps) + 1);
    return this.ticks > before;
  }
}
