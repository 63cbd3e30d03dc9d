import { ValidationError } from '../../errors.js';
import { expectKeys } from '../../expect.js';
import { decodeSingle } from '../images/inspect.js';
import { type FileOrBytes, nameOfInput, withInput } from '../input-file.js';
import type { Picture } from '../sharp.js';
import { checkRange, RangeMapper, type RangeOptions } from './range.js';

function checkOptions(options: RangeOptions): RangeOptions {
  expectKeys('options', options, ['range', 'onNotice']);
  const { range, onNotice } = options;
  if (onNotice !== undefined && typeof onNotice !== 'function') {
    throw new ValidationError({ field: 'options.onNotice', received: onNotice, allowed: 'a function' });
  }
  return { range: range === undefined ? undefined : checkRange('options.range', range), onNotice };
}

/** Reads images, given by the names of their arguments, with one mapping to 8 bits. */
async function readImages(sources: Record<string, FileOrBytes>, given: RangeOptions): Promise<Picture[]> {
  const options = checkOptions(given);
  const entries = Object.entries(sources);
  const names = entries.map(([field, source]) => nameOfInput(field, source));
  const reads = entries.map(([field, source]) =>
    withInput(field, source, (file) => decodeSingle(file, options.onNotice)),
  );
  // If several are bad, the error is always about the first.
  await Promise.allSettled(reads);
  const frames = await Promise.all(reads);
  const mapper = new RangeMapper(names.join(' and '), options);
  await mapper.settle(frames);
  return Promise.all(frames.map((frame, index) => mapper.toPicture(frame, frames.length > 1 ? index : undefined)));
}

/**
 * Reads an image, from a file or from its bytes, as an 8-bit gray or rgb frame: PNG, JPEG, WebP, TIFF, GIF, AVIF, PPM,
 * PGM or PBM, known by its content. BMP, TGA, DPX, OpenEXR, JPEG 2000, JPEG XL, PAM and QOI need ffmpeg. EXIF
 * orientation is applied; alpha and colour profiles are ignored. A file of several frames is refused.
 */
export function readFrame(source: FileOrBytes, options?: RangeOptions): Promise<Picture>;
/** The form that `paths.map(readFrame)` calls. */
export function readFrame(source: FileOrBytes, index: number): Promise<Picture>;
export async function readFrame(path: FileOrBytes, options: RangeOptions | number = {}): Promise<Picture> {
  return (await readImages({ path }, typeof options === 'number' ? {} : options))[0];
}

/** Reads two images as {@link readFrame} does, but maps the samples of both to 8 bits in the same way. */
export async function readPair(
  first: FileOrBytes,
  second: FileOrBytes,
  options: RangeOptions = {},
): Promise<[Picture, Picture]> {
  return (await readImages({ first, second }, options)) as [Picture, Picture];
}
