import { ValidationError } from '../../errors.js';
import { expectBoolean, expectInteger, expectKeys } from '../../expect.js';
import { MAX_FRAME_SIDE } from '../../field/frame.js';
import type { ClipOptions, FrameRequest } from './clip.js';
import { checkRange, type SampleRange } from './range.js';
import type { Resize } from './resize.js';

/** Which frames to read, and at what size. */
export interface FrameOptions {
  /** The index of the first frame to read. Default 0. */
  start?: number;
  /** Reads every `step`th frame. Default 1. */
  step?: number;
  /** The most frames to read. Default: all. */
  frames?: number;
  /** Reads the frame nearest to each tick of this rate, by time stamp, and never one twice. */
  fps?: number;
  /** Leaves out the frames before this time, in seconds from the first frame. */
  from?: number;
  /** Leaves out the frames after this time. */
  to?: number;
  /** Resizes each frame. */
  resize?: Resize;
}

/** How to read a source. */
export interface SourceOptions {
  /** Goes on past damaged frames of a video, as a player would. */
  allowDamage?: boolean;
  /** How samples are mapped to 8 bits. Default `auto`, which stretches those that use little of their type's range. */
  range?: SampleRange;
  /** Takes only the files of a folder whose names match this pattern, such as `img_*`. */
  match?: string;
  /** A hardware decoder for ffmpeg to try, such as `cuda`. */
  hwaccel?: string;
  /** Hears what the user should know, such as that samples were stretched. */
  onNotice?(text: string): void;
  /** Stops the work, with the signal's reason. */
  signal?: AbortSignal;
}

/** The keys of {@link FrameOptions}. */
export const FRAME_OPTIONS = ['start', 'step', 'frames', 'fps', 'from', 'to', 'resize'] as const;
/** The keys of {@link SourceOptions}. */
export const SOURCE_OPTIONS = ['allowDamage', 'range', 'match', 'hwaccel', 'onNotice', 'signal'] as const;

const MAX_INDEX = 2 ** 31 - 1;
const MAX_RATE = 1e6;

/** An option that may be left out, and otherwise must pass a test. */
function optional<T, K extends keyof T & string>(
  options: T,
  key: K,
  allowed: string,
  isAllowed: (value: NonNullable<T[K]>) => boolean,
): T[K] {
  const value = options[key];
  if (value === undefined || (value !== null && isAllowed(value))) return value;
  throw new ValidationError({ field: `options.${key}`, received: value, allowed });
}

function checkResize(resize: Resize): Resize {
  expectKeys('options.resize', resize, ['width', 'height', 'shortSide']);
  const sides = Object.entries(resize).filter(([, pixels]) => pixels !== undefined);
  for (const [side, pixels] of sides) expectInteger(`options.resize.${side}`, pixels, 1, MAX_FRAME_SIDE);
  if (sides.length === 1 || (sides.length === 2 && resize.shortSide === undefined)) return Object.fromEntries(sides);
  const allowed = 'a width, a height, both, or a shortSide alone';
  throw new ValidationError({ field: 'options.resize', received: resize, allowed });
}

/** Checks the options that choose frames, and fills in their defaults. Other keys are passed over. */
export function checkFrameOptions(options: FrameOptions): FrameRequest {
  const from = optional(
    options,
    'from',
    'a number of seconds, 0 or more',
    (time) => Number.isFinite(time) && time >= 0,
  );
  const earliest = from ?? 0;
  return {
    start: expectInteger('options.start', options.start ?? 0, 0, MAX_INDEX),
    step: expectInteger('options.step', options.step ?? 1, 1, MAX_INDEX),
    frames: options.frames === undefined ? Infinity : expectInteger('options.frames', options.frames, 1, MAX_INDEX),
    fps: optional(
      options,
      'fps',
      `a number above 0, up to ${MAX_RATE}`,
      (fps) => Number.isFinite(fps) && fps > 0 && fps <= MAX_RATE,
    ),
    from,
    to: optional(
      options,
      'to',
      `a number of seconds, ${earliest} or more`,
      (time) => Number.isFinite(time) && time >= earliest,
    ),
    resize: options.resize === undefined ? undefined : checkResize(options.resize),
  };
}

/** Checks the options that say how to read a source. Other keys are passed over. */
export function checkSourceOptions(options: SourceOptions): ClipOptions {
  return {
    allowDamage: expectBoolean('options.allowDamage', options.allowDamage ?? false),
    range: options.range === undefined ? undefined : checkRange('options.range', options.range),
    match: optional(
      options,
      'match',
      'a pattern, such as "img_*"',
      (match) => typeof match === 'string' && match !== '',
    ),
    hwaccel: optional(
      options,
      'hwaccel',
      'a name from "ffmpeg -hwaccels", or auto',
      (name) => typeof name === 'string' && /^[a-z]\w*$/.test(name),
    ),
    onNotice: optional(options, 'onNotice', 'a function', (listener) => typeof listener === 'function'),
    signal: optional(options, 'signal', 'an AbortSignal', (signal) => signal instanceof AbortSignal),
  };
}
