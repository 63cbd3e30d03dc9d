import type { FlowError } from '../../errors.js';
import { MAX_FRAME_PIXELS } from '../../field/frame.js';
import { checkDeclaredSize, inputError } from '../file-errors.js';
import { type Size, sameSize, sizeChangeError } from '../frames/clip.js';
import { checkTargetSize, hasFixedSize, targetSize } from '../frames/resize.js';
import { FrameSelector, TIME_TOLERANCE } from '../frames/selection.js';
import type { Decoder } from './decoder.js';
import type { FrameNote } from './decoder-log.js';
import type { Turn } from './decoder-queue.js';
import { STAMPS_A_SECOND } from './filters.js';
import type { VideoStream } from './header.js';
import type { VideoJob } from './job.js';
import { findLoss } from './transport-stream.js';

/** A selected frame, as it came down the pipe. */
export interface PipedFrame extends Size {
  index: number;
  time: number;
  bytes: Uint8Array;
  /** The stream that it is from. */
  stream: VideoStream;
}

/**
 * Why a pass gave up, though another may do better: a sign of damage, a frame that ffmpeg's selection left out, or a
 * seek that did not lead to the frame that it should.
 */
export type Setback = 'doubt' | 'unsent frame' | 'missed seek';

/** ffmpeg's own rate for a stream that records none. */
const DEFAULT_RATE = 25;
/** Tiny frames may wait by the thousand, and a batch is made in one turn of the event loop. */
const MAX_BATCH_FRAMES = 32;
/** A longer transport stream is searched for losses only once ffmpeg complains, so that its first frames come soon. */
const MAX_SCANNED_BYTES = 2 ** 30;
/** Streams with no list of their packets. They may begin in the middle of one, which then passes for a key frame. */
const BARE_STREAM = /^(mpeg|mpegvideo|h264|hevc|m4v)$/;

function explainFailure(failure: string): string {
  if (/matches no streams|Invalid stream specifier/.test(failure)) return 'it has no video stream';
  return `it is broken, cut short or of an unknown format (${failure})`;
}

/** One pass over a video, by one ffmpeg. It gives the selected frames up to the first that cannot be trusted. */
export class VideoPass {
  /** Set if it has ended early. */
  setback?: Setback;
  private readonly decoder: Decoder;
  private readonly input: number;
  private readonly selector: FrameSelector;
  /** The index of the next frame. */
  private index = 0;
  private firstStamp?: number;
  private sourceSize?: Size;
  private size?: Size;
  private duration = 0;

  constructor(
    private readonly job: VideoJob,
    private readonly turn: Turn,
  ) {
    this.decoder = turn.decoder;
    this.input = turn.jobs.indexOf(job);
    this.selector = new FrameSelector(job.video.file.path, job.request);
  }

  /** Ends with an error, a {@link setback}, or neither if all went well. A batch lasts until the next is pulled. */
  async *batches(): AsyncGenerator<PipedFrame[], void> {
    const { decoder, input, selector, job } = this;
    const { stream } = job.video;
    if (this.turn.jobs.length === 1 && decoder.ffmpeg.firstError()?.includes('max pixel count')) {
      throw this.error(`its frames have more than ${MAX_FRAME_PIXELS} pixels (8192×8192)`);
    }
    if (!stream) return this.end();
    if (!job.inspection && (await this.isSuspect(stream))) return this.giveUp('doubt');
    await this.passOverEarlierInputs();
    while (!selector.isDone && !this.setback) {
      const note = await decoder.next(input);
      if (!decoder.trusts(input)) return this.giveUp('doubt');
      if (!note) return this.end();
      const isCounted = this.index > 0 || this.begin(note);
      if (this.setback) return;
      if (isCounted) this.checkFrame(note);
      const size = this.size ?? targetSize(note, job.request.resize);
      const bytes = note.isSent ? await decoder.read(size) : undefined;
      if (note.isSent && !bytes) return this.end();
      if (!isCounted) continue;

      if (job.request.fps !== undefined) {
        await decoder.untilNote(input);
        if (!decoder.trusts(input)) return this.giveUp('doubt');
      }
      try {
        yield* this.batchFrom(stream, size, note, bytes);
      } finally {
        decoder.takeBack();
      }
    }
  }

  /** One batch, if the selection takes any of this frame and those at hand. */
  private *batchFrom(stream: VideoStream, size: Size, note: FrameNote, bytes?: Uint8Array): Generator<PipedFrame[]> {
    const batch: PipedFrame[] = [];
    try {
      this.select(batch, stream, size, note, bytes);
      if (this.job.inBatches) this.addFramesAtHand(batch, stream, size);
    } finally {
      // The frames before an error come first.
      if (batch.length > 0) yield batch;
    }
  }

  private addFramesAtHand(batch: PipedFrame[], stream: VideoStream, size: Size): void {
    const notesAfter = this.job.request.fps === undefined ? 0 : 1;
    for (let count = 1; count < MAX_BATCH_FRAMES && !this.selector.isDone && !this.setback; count++) {
      const frame = this.decoder.nextAtHand(this.input, size, notesAfter);
      if (!frame) return;
      this.checkFrame(frame.note);
      this.select(batch, stream, size, frame.note, frame.bytes);
    }
  }

  /** Counts a frame, and adds it to the batch if the selection takes it. With `fps`, the next note must be there. */
  private select(batch: PipedFrame[], stream: VideoStream, size: Size, note: FrameNote, bytes?: Uint8Array): void {
    const index = this.index++;
    const time = this.timeOf(note, index);
    const next = this.job.request.fps !== undefined && this.decoder.log.notes[this.input][0];
    if (next) this.duration = this.timeOf(next, index + 1) - time;
    if (!this.selector.takes(index, time, this.duration)) return;
    if (bytes) batch.push({ width: size.width, height: size.height, index, time, bytes, stream });
    else this.giveUp('unsent frame');
  }

  private giveUp(setback: Setback): void {
    this.setback = setback;
  }

  private error(problem: string): FlowError {
    return inputError(this.job.video.file.path, problem);
  }

  /** Whether there is a sign of damage before anything is decoded. */
  private async isSuspect({ container, id }: VideoStream): Promise<boolean> {
    const { file, options } = this.job.video;
    if (file.isCutShort || this.decoder.log.suspects.has(this.input)) return true;
    // ffmpeg may say nothing when a transport stream has lost whole frames.
    const isScanned = container === 'mpegts' && file.size <= MAX_SCANNED_BYTES && !options.allowDamage;
    return isScanned && (await findLoss(file.path, id, options.signal)) !== undefined;
  }

  /** Empties the pipe of the videos that were not read to their end. */
  private async passOverEarlierInputs(): Promise<void> {
    const { decoder } = this;
    for (let input = 0; input < this.input; input++) {
      const { resize } = this.turn.jobs[input].request;
      for (let note = await decoder.next(input); note; note = await decoder.next(input)) {
        if (!decoder.trusts(input) || (note.isSent && !(await decoder.read(targetSize(note, resize))))) return;
      }
    }
  }

  /** Whether a frame is the first that counts: not one before the goal of a seek, nor before the first whole picture. */
  private begin(note: FrameNote): boolean {
    const { seek, inspection, video } = this.job;
    if (seek) {
      const miss = (note.stamp - seek.stamps[seek.index]) / STAMPS_A_SECOND;
      if (miss < -TIME_TOLERANCE) return false;
      if (!(miss <= TIME_TOLERANCE)) this.giveUp('missed seek');
      const times = seek.stamps.map((stamp) => (stamp - seek.stamps[0]) / STAMPS_A_SECOND);
      for (; this.index < seek.index; this.index++) {
        this.duration = times[this.index + 1] - times[this.index];
        this.selector.takes(this.index, times[this.index], this.duration);
      }
    } else if (!note.isKey && video.stream?.codec !== 'h264') {
      // The H.264 decoder holds back such pictures itself. In an MP4 file, an edit list may hide the first key frame.
      if (!inspection && !video.stream?.container.startsWith('mov,')) this.giveUp('doubt');
      if (inspection?.startsBetweenKeys) return false;
    }
    checkDeclaredSize(video.file.path, note.width, note.height);
    this.firstStamp = seek ? seek.stamps[0] : note.stamp;
    this.sourceSize = { width: note.width, height: note.height };
    this.size = checkTargetSize(note, this.job.request.resize);
    Object.assign(video.facts, this.sourceSize);
    return true;
  }

  private checkFrame(note: FrameNote): void {
    const { inspection, video, request } = this.job;
    if (inspection && !video.options.allowDamage) {
      // A recording that starts between key frames has errors before its first picture, and is whole.
      const mayStartBadly = inspection.startsBetweenKeys || BARE_STREAM.test(video.stream?.container ?? '');
      const isDamaged = this.index === 0 && mayStartBadly ? note.damage === 'frame' : note.damage !== undefined;
      if (isDamaged || note.stamp > (inspection.trustedUntil ?? Infinity)) throw this.damageError();
    }
    // ffmpeg would quietly scale later frames to the size of the first.
    if (this.sourceSize && !sameSize(note, this.sourceSize) && !hasFixedSize(request.resize)) {
      throw sizeChangeError(video.file.path, this.index, note, this.sourceSize);
    }
  }

  private timeOf({ stamp }: FrameNote, index: number): number {
    const time = (stamp - (this.firstStamp ?? Number.NaN)) / STAMPS_A_SECOND;
    return Number.isNaN(time) ? index / (this.job.video.stream?.rate ?? DEFAULT_RATE) : time;
  }

  private damageError(): FlowError {
    const lacksPackets = this.job.inspection?.trustedUntil !== undefined;
    return this.error(`it is ${lacksPackets ? 'cut short or ' : ''}damaged at frame ${this.index}`);
  }

  /** After the last frame: throws if the video does not truly end here. */
  private async end(): Promise<void> {
    const { decoder, input, index, job } = this;
    const isShared = this.turn.jobs.length > 1;
    if (!isShared) await decoder.checkEnd();
    const failure = decoder.failureOf(input);
    if (failure && (isShared || job.hwaccel)) return this.giveUp('doubt');
    if (job.seek && index === 0) return this.giveUp('missed seek');
    const isDamaged = decoder.log.endsDamaged || job.inspection?.trustedUntil !== undefined;
    if (isDamaged && !job.video.options.allowDamage) throw this.damageError();
    if (failure) throw this.error(index ? `decoding stopped at frame ${index} (${failure})` : explainFailure(failure));
  }
}
