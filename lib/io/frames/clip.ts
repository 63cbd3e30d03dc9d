import type { FlowError } from '../../errors.js';
import { inputError } from '../file-errors.js';
import type { Picture } from '../sharp.js';
import type { Levels, SampleRange } from './range.js';
import type { Resize } from './resize.js';

/** A frame's size in pixels. */
export interface Size {
  width: number;
  height: number;
}

/**
 * Which frames to take. `from`, `to` and `fps` choose by time. Of the frames that they leave, those before the index
 * `start` are dropped, then every `step`th is taken, up to `frames` of them. So a selection whose `start` is moved to
 * one of its own frames gives the rest of the same frames.
 */
export interface Selection {
  start: number;
  step: number;
  /** May be Infinity. */
  frames: number;
  /** Takes the frame nearest to each tick of this rate. The first tick is at `from`. */
  fps?: number;
  /** In seconds from the first frame. */
  from?: number;
  to?: number;
}

/** Which frames to read, and in what form. */
export interface FrameRequest extends Selection {
  resize?: Resize;
  /** Left out, video is gray and images are as they are stored. */
  format?: Picture['format'];
  /** Adds `color` to each frame, from the same decode. The frame itself is the same with or without it. */
  withColor?: boolean;
}

/** A frame of a video or a folder. */
export interface ClipFrame extends Picture {
  /** Its place in the source, from 0. */
  index: number;
  /** In seconds from the source's first frame. Still images have no time. */
  time?: number;
  /** The same frame as rgb, if that was asked for. */
  color?: Picture;
}

/** A clip's frames, as many at a time as are at hand. Their `data` and `color` last only until the next batch is pulled. */
export type FrameBatches = AsyncGenerator<ClipFrame[], void>;

/** What is learnt about a clip once its first frame has been read. */
export interface ClipFacts {
  /** How many frames it has. For a video this may be an estimate. */
  length?: number;
  /** Frames a second. */
  rate?: number;
  /** The size before any resizing. */
  width?: number;
  height?: number;
  /** The samples that became black and white, if they were stretched. */
  range?: Levels;
}

/** How to read a clip. */
export interface ClipOptions {
  /** Goes on past damaged frames of a video, as a player would. */
  allowDamage?: boolean;
  /** How samples of more than 8 bits are mapped to 8. */
  range?: SampleRange;
  /** A pattern for the names of a folder's frames. */
  match?: string;
  /** A name for ffmpeg's `-hwaccel`. */
  hwaccel?: string;
  /** The threads that decode a video. They never change the frames. */
  decodeThreads?: number;
  /** Hears what the user should know about how it is read. */
  onNotice?(text: string): void;
  signal?: AbortSignal;
}

/** Frames in order: a video, a Y4M stream or a folder of images. */
export interface Clip {
  /** Its name in messages. */
  readonly path: string;
  /** The files that it reads. */
  readonly files: readonly string[];
  /** Whether it is a pipe, so that only its start can be known. */
  readonly isStream: boolean;
  readonly facts: ClipFacts;
  /** A digest that tells it from other clips, wherever it is stored. */
  fingerprint(): Promise<string>;
  /** Reads it, once. A frame's `data` and `color` last only until the next is pulled. */
  read(request: FrameRequest): AsyncGenerator<ClipFrame, void>;
  /** Counts its frames, where `facts.length` is only an estimate. Call it once a frame has been read. */
  countFrames?(): Promise<number>;
  /** Lets go of a pipe. */
  close?(): void;
}

/** A size, such as "640×480". */
export function sizeText({ width, height }: Size): string {
  return `${width}×${height}`;
}

/** Whether two frames have the same size. */
export function sameSize(a: Size, b: Size): boolean {
  return a.width === b.width && a.height === b.height;
}

/** The error for a frame whose size is not that of the frames before it. */
export function sizeChangeError(path: string, index: number, size: Size, before: Size): FlowError {
  return inputError(path, `frame ${index} is ${sizeText(size)}, but the frames before it are ${sizeText(before)}`);
}
