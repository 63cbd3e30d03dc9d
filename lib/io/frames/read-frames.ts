import { Readable } from 'node:stream';
import { ValidationError } from '../../errors.js';
import { expectBoolean, expectInteger, expectKeys } from '../../expect.js';
import { MAX_FRAME_SIDE } from '../../field/frame.js';
import { expectPath, type FilePath } from '../paths.js';
import type { Picture } from '../sharp.js';
import type { Clip } from './clip.js';
import { openClip, openStream } from './open-clip.js';
import type { Resize } from './resize.js';

/** The options of {@link readFrames}. */
export interface ReadFramesOptions {
  /** The index of the first frame to read. Default 0. */
  start?: number;
  /** Reads every `step`th frame. Default 1. */
  step?: number;
  /** The most frames to read. Default: all. */
  frames?: number;
  /** Resizes each frame. */
  resize?: Resize;
  /** Goes on past damaged frames of a video, as a player would. */
  allowDamage?: boolean;
  /** Lets the next frame overwrite this one's `data`, which saves a copy. A session's `stream` allows it. */
  reuse?: boolean;
  /** Stops reading, with the signal's reason. */
  signal?: AbortSignal;
}

const MAX_INDEX = 2 ** 31 - 1;

function checkResize(resize: Resize): Resize {
  expectKeys('options.resize', resize, ['width', 'height', 'shortSide']);
  const sides = Object.entries(resize).filter(([, pixels]) => pixels !== undefined);
  for (const [side, pixels] of sides) expectInteger(`options.resize.${side}`, pixels, 1, MAX_FRAME_SIDE);
  if (sides.length === 1 || (sides.length === 2 && resize.shortSide === undefined)) return Object.fromEntries(sides);
  const allowed = 'a width, a height, both, or a shortSide alone';
  throw new ValidationError({ field: 'options.resize', received: resize, allowed });
}

/**
 * Reads the frames of a video (through ffmpeg), a Y4M file or stream, or a folder of images in natural order. Video
 * and Y4M frames are gray. A damaged frame or a change of size is an error, after the frames before it.
 */
export async function* readFrames(
  source: FilePath | Readable,
  options: ReadFramesOptions = {},
): AsyncGenerator<Picture, void> {
  expectKeys('options', options, ['start', 'step', 'frames', 'resize', 'allowDamage', 'reuse', 'signal']);
  const selection = {
    start: expectInteger('options.start', options.start ?? 0, 0, MAX_INDEX),
    step: expectInteger('options.step', options.step ?? 1, 1, MAX_INDEX),
    frames: expectInteger('options.frames', options.frames ?? MAX_INDEX, 1, MAX_INDEX),
  };
  const resize = options.resize === undefined ? undefined : checkResize(options.resize);
  const reuse = expectBoolean('options.reuse', options.reuse ?? false);
  const allowDamage = expectBoolean('options.allowDamage', options.allowDamage ?? false);
  const { signal } = options;
  if (signal !== undefined && !(signal instanceof AbortSignal)) {
    throw new ValidationError({ field: 'options.signal', received: signal, allowed: 'an AbortSignal' });
  }
  const clip: Clip = await (source instanceof Readable
    ? openStream('the stream', source, { signal })
    : openClip(expectPath('source', source), { allowDamage, signal, allowPipe: true }));
  try {
    for await (const picture of clip.read({ ...selection, resize })) {
      signal?.throwIfAborted();
      yield reuse ? picture : { ...picture, data: new Uint8Array(picture.data) };
    }
  } finally {
    clip.close?.();
  }
}
