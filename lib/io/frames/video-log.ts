import type { LogLine } from '../ffmpeg.js';
import type { ClipFacts, Size } from './clip.js';

/** What ffmpeg's showinfo filter says of a frame, before the frame itself comes down the pipe. */
export interface FrameNote extends Size {
  pixelFormat: string;
  /** Its time stamp, in the stream's own unit. */
  time: number;
  /** Whether the decoder complained just before. */
  damaged: boolean;
}

// ffmpeg's threads write into the middle of each other's lines, so none of these is anchored.
const FRAME = /n: *\d+ +pts: *(\S+) +pts_time:.*? fmt:(\w+) .*?s:(\d+)x(\d+) /;
const CUT_SHORT = /Packet corrupt|partial file|ended prematurely|Truncating packet/;
const DECODING_FAILED = /corrupt decoded frame|Error while decoding|Decoding error|Error submitting packet to dec/;

/** Follows the log of a decoding ffmpeg, which alone tells each frame's size and whether the video is whole. */
export class VideoLog {
  /** Whether the container was found to end early. The demuxer reads ahead, so good frames may still follow. */
  cutShort = false;
  /** Whether the decoder has complained since the last frame. */
  damaged = false;
  /** Whether the video stores luma, rather than gray or RGB. */
  isYuv = false;
  private readonly notes: FrameNote[] = [];
  private started = false;
  private ended = false;
  private seconds?: number;
  private wake?: () => void;

  constructor(private readonly facts: ClipFacts) {}

  /** Takes in a line. */
  add({ level, text }: LogLine): void {
    const frame = FRAME.exec(text);
    if (frame) this.addFrame(frame);
    if (level === 'info' && !frame) this.addFacts(text);
    else if (CUT_SHORT.test(text)) this.cutShort = true;
    // A recording that starts between key frames has errors before its first frame, and is whole.
    else if (this.started && DECODING_FAILED.test(text)) this.damaged = true;
  }

  /** Says that no more lines will come. */
  end(): void {
    this.ended = true;
    this.wake?.();
  }

  /** The note on the next frame, or nothing at the end. */
  async next(): Promise<FrameNote | undefined> {
    while (this.notes.length === 0 && !this.ended) await new Promise<void>((resolve) => (this.wake = resolve));
    return this.notes.shift();
  }

  private addFrame([, time, pixelFormat, width, height]: RegExpExecArray): void {
    const { damaged } = this;
    this.notes.push({ width: Number(width), height: Number(height), pixelFormat, time: Number(time), damaged });
    this.damaged = false;
    this.started = true;
    this.wake?.();
  }

  private addFacts(text: string): void {
    const clock = /^ {2}Duration: (\d+):(\d+):([\d.]+)/.exec(text)?.slice(1).map(Number);
    if (clock) this.seconds = clock[0] * 3600 + clock[1] * 60 + clock[2];
    if (this.facts.rate || !/^ +Stream #0:.*: Video: /.test(text) || text.includes('attached pic')) return;
    if (!this.started) this.isYuv = /, (yuv|p[024]1\d|y21\d)/.test(text);
    this.facts.rate = Number(/, ([\d.]+) (fps|tbr)/.exec(text)?.[1]) || undefined;
    if (this.facts.rate && this.seconds) this.facts.length = Math.round(this.facts.rate * this.seconds);
  }
}
