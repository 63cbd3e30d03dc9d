import type { FlowError } from '../../errors.js';
import { inputError } from '../file-errors.js';
import type { Picture } from '../sharp.js';

/** A frame's size in pixels. */
export interface Size {
  width: number;
  height: number;
}

/** Which frames to take: `start`, `start + step` and so on, at most `frames` of them. */
export interface Selection {
  start: number;
  step: number;
  /** May be Infinity. */
  frames: number;
}

/** What is learnt about a clip once its first frame has been read. */
export interface ClipFacts {
  /** How many frames it has. For a video this is an estimate. */
  length?: number;
  /** Frames a second. */
  rate?: number;
}

/** How to read a clip. */
export interface ClipOptions {
  /** Goes on past damaged frames of a video, as a player would. */
  allowDamage?: boolean;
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
  /** What the user should know about how it was read. */
  readonly notice?: string;
  /** A digest that tells it from other clips, wherever it is stored. */
  fingerprint(): Promise<string>;
  /** Reads it, once. A frame's `data` lasts only until the next is pulled. */
  read(selection: Selection): AsyncGenerator<Picture, void>;
  /** Lets go of a pipe. */
  close?(): void;
}

/** Picks frames from a source that cannot skip, and stops without reading one too many. */
export async function* select(all: AsyncIterable<Picture>, selection: Selection): AsyncGenerator<Picture, void> {
  const { start, step, frames } = selection;
  let index = 0;
  for await (const picture of all) {
    const position = (index++ - start) / step;
    if (position < 0 || !Number.isInteger(position)) continue;
    yield picture;
    if (position + 1 >= frames) return;
  }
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
