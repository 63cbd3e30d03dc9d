import type { Metadata, SharpOptions } from 'sharp';
import type { SampleArray } from '../../addon/image.js';
import { FlowError } from '../../errors.js';
import { checkDeclaredSize, describeCause, inputError } from '../file-errors.js';
import type { Levels, Samples } from '../frames/range.js';
import { openPicture, type Picture, toPicture } from '../sharp.js';

/** A type of sample that is not a plain byte. */
export interface SampleType {
  view: { new (buffer: ArrayBuffer, offset: number, length: number): SampleArray; BYTES_PER_ELEMENT: number };
  full: Levels;
}

const unsigned = (bits: number): Levels => ({ low: 0, high: 2 ** bits - 1 });
const signed = (bits: number): Levels => ({ low: -(2 ** (bits - 1)), high: 2 ** (bits - 1) - 1 });

/** By sharp's names, and C's for the two that sharp lacks. */
export const SAMPLE_TYPES: Readonly<Record<string, SampleType>> = {
  char: { view: Int8Array, full: signed(8) },
  ushort: { view: Uint16Array, full: unsigned(16) },
  short: { view: Int16Array, full: signed(16) },
  uint: { view: Uint32Array, full: unsigned(32) },
  int: { view: Int32Array, full: signed(32) },
  ulong: { view: BigUint64Array, full: unsigned(64) },
  long: { view: BigInt64Array, full: signed(64) },
  float: { view: Float32Array, full: { low: 0, high: 1 } },
  double: { view: Float64Array, full: { low: 0, high: 1 } },
};

const PLAIN_SPACES = ['b-w', 'grey16', 'srgb', 'rgb16', 'scrgb'];

// Flow is about samples, not looks, so a colour profile is ignored. Sizes are checked by us, before decoding.
const OPTIONS: SharpOptions = { autoOrient: true, ignoreIcc: true, failOn: 'error', limitInputPixels: false };

/** Bytes in this machine's order, as samples. */
export function viewSamples(bytes: Uint8Array, { view }: SampleType): SampleArray {
  return new view(bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.length / view.BYTES_PER_ELEMENT);
}

/** Runs a decoder, and turns its failure into an error that names the file. */
export async function decoding<T>(path: string, decode: () => Promise<T>): Promise<T> {
  try {
    return await decode();
  } catch (error) {
    if (error instanceof FlowError) throw error;
    throw inputError(path, `the image is broken, cut short or of an unsupported kind: ${describeCause(error)}`, error);
  }
}

/** What sharp finds in an image's header. */
export function readMetadata(path: string, encoded: Uint8Array, options?: SharpOptions): Promise<Metadata> {
  return decoding(path, async () => (await openPicture(encoded, { ...OPTIONS, ...options })).metadata());
}

async function toBytes(input: Uint8Array | Uint16Array, options: SharpOptions, channels: number): Promise<Picture> {
  const pipeline = await openPicture(input, { ...OPTIONS, ...options });
  return toPicture(pipeline.removeAlpha().toColourspace(channels <= 2 ? 'b-w' : 'srgb'));
}

/** Decodes one upright image with sharp, at the depth that it is stored in. */
export function decodeWithSharp(path: string, encoded: Uint8Array, options: SharpOptions = {}): Promise<Samples> {
  return decoding(path, async () => {
    const header = await readMetadata(path, encoded, options);
    checkDeclaredSize(path, header.width, header.height);
    const type = PLAIN_SPACES.includes(header.space) ? SAMPLE_TYPES[header.depth] : undefined;
    if (!type) return toBytes(encoded, options, header.channels);

    const pipeline = (await openPicture(encoded, { ...OPTIONS, ...options })).removeAlpha().toColourspace(header.space);
    const isGray = header.space === 'b-w' || header.space === 'grey16';
    if (isGray) pipeline.extractChannel(0);
    const { data: bytes, info } = await pipeline.raw({ depth: header.depth }).toBuffer({ resolveWithObject: true });
    const { width, height, channels } = info;
    if (channels !== (isGray ? 1 : 3)) return toBytes(encoded, options, header.channels);
    const data = viewSamples(bytes, type);
    // AVIF holds photographs, whose 10 bits sharp has widened to 16.
    const isOrdinary = header.format === 'heif';
    const samples: Samples = { width, height, data, format: isGray ? 'gray' : 'rgb', full: type.full, isOrdinary };
    // sharp has its own rounding for 16 bits, and takes colour floats for linear light.
    if (data instanceof Uint16Array) {
      samples.atFullRange = () => toBytes(data, { raw: { width, height, channels } }, channels);
    } else if (header.space === 'scrgb') {
      samples.atFullRange = () => toBytes(encoded, options, channels);
    }
    return samples;
  });
}
