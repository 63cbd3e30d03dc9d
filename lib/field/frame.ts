import { ValidationError } from '../errors.js';
import { expectBytes, expectInteger, expectObject, expectOneOf } from '../expect.js';

/** Every pixel layout that a frame may have, in the order of the addon's `PixelFormat`. */
export const FRAME_FORMATS = ['gray', 'rgb', 'bgr', 'rgba', 'bgra', 'nv12', 'i420'] as const;

/** A pixel layout, 8 bits a sample. */
export type FrameFormat = (typeof FRAME_FORMATS)[number];

/** The longest side of a frame, on any back end. */
export const MAX_FRAME_SIDE = 16384;

/** The most pixels in a frame, on any back end: 8192 × 8192. */
export const MAX_FRAME_PIXELS = 2 ** 26;

/** One picture. An `ImageData` is a frame as it is. */
export interface Frame {
  /** Pixels in a row. */
  width: number;
  /** Rows. */
  height: number;
  /** The pixels, top row first. For `nv12` and `i420`, the chroma planes follow the luma plane. */
  data: Uint8Array | Uint8ClampedArray;
  /** Left out, it is `gray`, `rgb` or `rgba` by the length of `data`. */
  format?: FrameFormat;
  /** Bytes from one row to the next (of the luma plane, for `nv12` and `i420`). Default: no padding. */
  stride?: number;
  /** Its place in its source. A stream only repeats it in its results. */
  index?: number;
  /** Its time in seconds. A stream only repeats it in its results. */
  time?: number;
}

/** A frame with its layout settled and its length checked. */
export type CheckedFrame = Readonly<Required<Omit<Frame, 'index' | 'time'>>>;

const BYTES_PER_PIXEL: Readonly<Record<FrameFormat, number>> = {
  gray: 1,
  rgb: 3,
  bgr: 3,
  rgba: 4,
  bgra: 4,
  nv12: 1,
  i420: 1,
};

/** The bytes that a frame occupies. The last row of an interleaved frame needs no padding. */
export function frameBytes(format: FrameFormat, width: number, height: number, stride?: number): number {
  const row = width * BYTES_PER_PIXEL[format];
  const pitch = stride ?? row;
  if (format !== 'nv12' && format !== 'i420') return pitch * (height - 1) + row;
  return pitch * height + 2 * Math.ceil(pitch / 2) * Math.ceil(height / 2);
}

/** Refuses a size past the limits that all back ends share. `prefix` is the path of the object that holds it. */
export function checkFrameSize(prefix: string, width: unknown, height: unknown): { width: number; height: number } {
  const size = {
    width: expectInteger(`${prefix}width`, width, 1, MAX_FRAME_SIDE),
    height: expectInteger(`${prefix}height`, height, 1, MAX_FRAME_SIDE),
  };
  if (size.width * size.height > MAX_FRAME_PIXELS) {
    throw new ValidationError({
      field: `${prefix}width × height`,
      received: `${width}×${height}`,
      allowed: `at most ${MAX_FRAME_PIXELS} pixels (8192×8192)`,
    });
  }
  return size;
}

function inferFormat(field: string, length: number, width: number, height: number, stride?: number): FrameFormat {
  if (stride !== undefined && stride >= width * 3 && stride !== width * 3 && stride !== width * 4) {
    throw new ValidationError({
      field: `${field}.format`,
      received: undefined,
      allowed: `given, because a stride of ${stride} fits more than one format`,
    });
  }
  const row = stride ?? length / height;
  if (row === width * 4) return 'rgba';
  if (row === width * 3) return 'rgb';
  if (row === width || stride !== undefined) return 'gray';
  const pixels = width * height;
  throw new ValidationError({
    field: `${field}.data.length`,
    received: length,
    allowed: `${pixels} (gray), ${pixels * 3} (rgb) or ${pixels * 4} (rgba) for ${width}×${height} with no format`,
  });
}

/** Checks a caller's frame and settles its layout. Each property is read once. */
export function checkFrame(field: string, frame: Frame): CheckedFrame {
  expectObject(field, frame);
  const { width, height } = checkFrameSize(`${field}.`, frame.width, frame.height);
  const { format: givenFormat, stride: givenStride } = frame;
  const data = expectBytes(`${field}.data`, frame.data);
  if (givenStride !== undefined) expectInteger(`${field}.stride`, givenStride, 1, 2 ** 31 - 1);
  const format =
    givenFormat === undefined
      ? inferFormat(field, data.length, width, height, givenStride)
      : expectOneOf(`${field}.format`, givenFormat, FRAME_FORMATS);
  const row = width * BYTES_PER_PIXEL[format];
  const stride = expectInteger(`${field}.stride`, givenStride ?? row, row, 2 ** 31 - 1);
  const needed = frameBytes(format, width, height, stride);
  if (data.length < needed) {
    throw new ValidationError({
      field: `${field}.data.length`,
      received: data.length,
      allowed: `at least ${needed} for ${width}×${height} ${format} with a stride of ${stride}`,
    });
  }
  return { width, height, data, format, stride };
}

/** As {@link checkFrame}, for a frame that must have a given size. `why` says so, worded to follow the size. */
export function checkFrameOfSize(
  field: string,
  frame: Frame,
  { width, height }: Pick<Frame, 'width' | 'height'>,
  why: string,
): CheckedFrame {
  const checked = checkFrame(field, frame);
  if (checked.width === width && checked.height === height) return checked;
  throw new ValidationError({
    field,
    received: `${checked.width}×${checked.height}`,
    allowed: `${width}×${height}, ${why}`,
  });
}
