import type { LogLine } from '../ffmpeg.js';
import type { Size } from '../frames/clip.js';
import { HeaderReader } from './header.js';
import { ANY_COMPLAINT, DEVICE_CHOSEN, FRAME_DAMAGED, NO_DEVICE, PACKET_DAMAGED } from './messages.js';

/** What ffmpeg says of a decoded frame, before the frame itself comes down the pipe. */
export interface FrameNote extends Size {
  /** Its number in ffmpeg's filters. */
  number: number;
  /** Its time stamp in nanoseconds, or NaN. */
  stamp: number;
  isKey: boolean;
  /** Whether it is known to come down the pipe. */
  isSent: boolean;
  /** What the decoder said since the frame before. Only a log with decoder stamps tells. */
  damage?: Damage;
}

/** Whether the frame itself was found damaged, or some packet before it. */
export type Damage = 'frame' | 'packet';

/** What the log is expected to hold. */
export interface LogShape {
  /** For each input, whether ffmpeg drops some of its frames, and has a second note on the others. */
  selects: readonly boolean[];
  /** Whether the decoder logs each frame too. Its complaints are then in order with the frames, in any version. */
  hasDecoderStamps: boolean;
}

// ffmpeg's threads write into the middle of each other's lines, so none of these is anchored.
const FRAME = /n: *(\d+) +pts: *(\S+) +pts_time:.*? sar:(\d+)\/1 s:(\d+)x(\d+) i:. iskey:(\d)(?: type:. )?/;
const FRAME_COLORS = /^(?: ?color_\w+:[\w-]+)+$/;
const INPUT_STARTS = /input=(\d+)$/;
const DECODER_STAMP = 'decoder -> ';
const FILTERS_BUILT = 'config in time_base';

/** The number that labels a note. It travels as the frame's aspect ratio, since a line may lose its filter's name. */
export function noteLabel(input: number, stage: 'decoded' | 'sent'): number {
  return 2 * input + (stage === 'decoded' ? 1 : 2);
}

/** Follows the log of a decoding ffmpeg, which alone tells each frame's size and time, and whether the video is whole. */
export class DecoderLog {
  readonly header = new HeaderReader();
  /** For each input, the notes that have not been taken. */
  readonly notes: FrameNote[][];
  /** The input whose frames have begun to come down the pipe. Those before it are complete. */
  currentInput: number;
  /** The inputs that drew a complaint while they were being opened. */
  readonly suspects = new Set<number>();
  /** The first input whose frames cannot be trusted, after a complaint or a change of format. */
  troubleFrom = Infinity;
  /** Whether a hardware decoder was wanted, and none was found. */
  lacksDevice = false;
  hasEnded = false;
  private readonly damage = new Map<number, Damage>();
  private decoderStamps = 0;
  private noteCount = 0;
  private filtersToBuild: number;
  private wake?: () => void;

  constructor(private readonly shape: LogShape) {
    this.notes = shape.selects.map(() => []);
    this.currentInput = shape.selects.length > 1 ? -1 : 0;
    this.filtersToBuild = shape.selects.length + shape.selects.filter(Boolean).length;
  }

  /** Whether the decoder has complained since its last frame. */
  get endsDamaged(): boolean {
    return this.damage.size > 0;
  }

  /** Takes in a line. */
  add({ level, text }: LogLine): void {
    // Most of the log is these two lines for each frame.
    if (FRAME_COLORS.test(text)) return;
    const frame = FRAME.exec(text);
    if (frame) this.addNote(frame);
    if (frame?.[0] !== text) this.addMessage(text, level === 'info');
    this.wake?.();
  }

  /** Says that no more lines will come. */
  end(): void {
    this.hasEnded = true;
    this.wake?.();
  }

  /** Resolves on the next line, or at the end. */
  changed(): Promise<void> {
    return new Promise((resolve) => (this.wake = resolve));
  }

  private addNote({ 1: number, 2: stamp, 3: label, 4: width, 5: height, 6: isKey }: RegExpExecArray): void {
    const input = (Number(label) - 1) >> 1;
    const notes = this.notes[input];
    if (!notes) return;
    if (Number(label) === noteLabel(input, 'sent')) {
      // The selection has put the frame's number in place of its stamp.
      const sent = notes.findLast((note) => note.number === Number(stamp));
      if (sent) sent.isSent = true;
      return;
    }
    notes.push({
      number: Number(number),
      stamp: Number(stamp),
      width: Number(width),
      height: Number(height),
      isKey: isKey === '1',
      isSent: !this.shape.selects[input],
      damage: this.damage.get(this.noteCount),
    });
    this.damage.delete(this.noteCount++);
  }

  private addMessage(text: string, isInfo: boolean): void {
    // Among a header's lines are names and titles, which may say anything.
    if (isInfo && !this.header.isComplete) this.header.add(text);
    else if (ANY_COMPLAINT.test(text)) this.addComplaint(text);
    else if (text.includes(DECODER_STAMP)) this.decoderStamps++;
    else if (text.includes(FILTERS_BUILT) && --this.filtersToBuild < 0) this.distrust();
    else if (NO_DEVICE.test(text) || DEVICE_CHOSEN.test(text)) this.lacksDevice = NO_DEVICE.test(text);
    else if (this.notes.length > 1) this.currentInput = Number(INPUT_STARTS.exec(text)?.[1] ?? this.currentInput);
  }

  private addComplaint(text: string): void {
    if (!this.header.isComplete) this.suspects.add(this.header.inputs.length);
    else if (!this.shape.hasDecoderStamps) this.distrust();
    else if (FRAME_DAMAGED.test(text)) this.damage.set(this.decoderStamps, 'frame');
    else if (PACKET_DAMAGED.test(text) && !this.damage.has(this.decoderStamps))
      this.damage.set(this.decoderStamps, 'packet');
  }

  private distrust(): void {
    if (!this.shape.hasDecoderStamps) this.troubleFrom = Math.min(this.troubleFrom, this.currentInput);
  }
}
