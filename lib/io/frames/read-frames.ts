import { Readable } from 'node:stream';
import { expectBoolean, expectKeys, expectOneOf } from '../../expect.js';
import { inputError } from '../file-errors.js';
import { expectPath, type FilePath } from '../paths.js';
import type { Clip, ClipFrame, ClipOptions } from './clip.js';
import { openClip, openStream } from './open-clip.js';
import {
  checkFrameOptions,
  checkSourceOptions,
  FRAME_OPTIONS,
  type FrameOptions,
  SOURCE_OPTIONS,
  type SourceOptions,
} from './request-options.js';

/** The options of {@link readFrames}. */
export interface ReadFramesOptions extends FrameOptions, SourceOptions {
  /** Left out, video is gray and images are as they are stored. */
  format?: 'gray' | 'rgb';
  /** Lets the next frame overwrite this one's `data`, which saves a copy. A session's `stream` allows it. */
  reuse?: boolean;
}

/** A frame from {@link readFrames}. */
export type IndexedFrame = Omit<ClipFrame, 'color'>;

/** What {@link probe} finds. */
export interface SourceInfo {
  /** The size of the first frame, upright. */
  width: number;
  height: number;
  /** Frames a second. Still images have no rate. */
  rate?: number;
  /** How many frames it has. A pipe does not tell. */
  length?: number;
}

function openSource(source: FilePath | Readable, options: ClipOptions): Promise<Clip> {
  if (source instanceof Readable) return openStream('the stream', source, options);
  return openClip(expectPath('source', source), { ...options, allowPipe: true });
}

/**
 * Reads the frames of a video (through ffmpeg), a Y4M file or stream, an image file with many frames, or a folder of
 * images in order. A damaged frame or a change of size is an error, after the frames before it.
 */
export async function* readFrames(
  source: FilePath | Readable,
  options: ReadFramesOptions = {},
): AsyncGenerator<IndexedFrame, void> {
  expectKeys('options', options, [...FRAME_OPTIONS, ...SOURCE_OPTIONS, 'format', 'reuse']);
  const request = checkFrameOptions(options);
  if (options.format !== undefined) request.format = expectOneOf('options.format', options.format, ['gray', 'rgb']);
  const reuse = expectBoolean('options.reuse', options.reuse ?? false);
  const clip = await openSource(source, checkSourceOptions(options));
  try {
    for await (const frame of clip.read(request)) {
      options.signal?.throwIfAborted();
      yield reuse ? frame : { ...frame, data: new Uint8Array(frame.data) };
    }
  } finally {
    clip.close?.();
  }
}

/** The size, rate and length of anything that {@link readFrames} reads. A stream is used up by this. */
export async function probe(source: FilePath | Readable, options: SourceOptions = {}): Promise<SourceInfo> {
  expectKeys('options', options, SOURCE_OPTIONS);
  const clip = await openSource(source, checkSourceOptions(options));
  try {
    for await (const { width, height } of clip.read({ start: 0, step: 1, frames: 1 })) {
      return { width, height, rate: clip.facts.rate, length: (await clip.countFrames?.()) ?? clip.facts.length };
    }
    throw inputError(clip.path, 'it has no frames');
  } finally {
    clip.close?.();
  }
}
