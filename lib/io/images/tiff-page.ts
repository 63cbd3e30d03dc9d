import { imageAddon } from '../../addon/image.js';
import { checkDeclaredSize, inputError } from '../file-errors.js';
import type { Samples } from '../frames/range.js';
import { type InputFile, readEncodedImage } from '../input-file.js';
import { openPicture } from '../sharp.js';
import { decodeWithSharp, decoding, SAMPLE_TYPES, viewSamples } from './decode.js';
import { TAG, type TiffDirectory } from './tiff-directory.js';

const [WHITE_IS_ZERO, BLACK_IS_ZERO, RGB] = [0, 1, 2];
const [UNSIGNED, SIGNED, FLOAT] = [1, 2, 3];
const TYPES_OF_64_BITS: Readonly<Record<number, string>> = { [UNSIGNED]: 'ulong', [SIGNED]: 'long', [FLOAT]: 'double' };

/** Where a page is. */
export interface TiffPage {
  directory: TiffDirectory;
  /** As for {@link TiffDirectory.extract}. */
  shift: number;
  /** Whether it is the file's only page, so that sharp may have the file as it is. */
  isAlone: boolean;
}

/** Reads a depth that sharp refuses, by having it decompress the page as rows of bytes. */
async function decodeAsBytes(path: string, { directory, shift }: TiffPage, bits: number): Promise<Samples> {
  const [width, height] = [await directory.number(TAG.width), await directory.number(TAG.height)];
  checkDeclaredSize(path, width, height);
  const channels = await directory.number(TAG.channels, 1);
  const photometric = await directory.number(TAG.photometric, BLACK_IS_ZERO);
  const sampleFormat = await directory.number(TAG.sampleFormat, UNSIGNED);
  const isPlain =
    (channels === 1 ? photometric <= BLACK_IS_ZERO : channels === 3 && photometric === RGB) &&
    (channels === 1 || (await directory.number(TAG.planar, 1)) === 1) &&
    (await directory.number(TAG.predictor, 1)) === 1 &&
    (await directory.number(TAG.orientation, 1)) === 1;
  const type = bits === 64 ? SAMPLE_TYPES[TYPES_OF_64_BITS[sampleFormat]] : undefined;
  if (!isPlain || !(type || sampleFormat === UNSIGNED)) {
    throw inputError(path, `a TIFF of ${bits} bits must be upright, plain gray or RGB, and have no predictor`);
  }

  const bytesFor = (pixels: number): number => Math.ceil((pixels * channels * bits) / 8);
  const tileWidth = await directory.number(TAG.tileWidth);
  const changes = new Map<number, number[]>([
    [TAG.width, [bytesFor(width)]],
    [TAG.tileWidth, tileWidth > 0 ? [bytesFor(tileWidth)] : []],
    [TAG.bits, [8]],
    [TAG.channels, [1]],
    [TAG.photometric, [BLACK_IS_ZERO]],
    [TAG.sampleFormat, []],
  ]);
  const page = await openPicture(await directory.extract(changes, shift), { failOn: 'error', limitInputPixels: false });
  const bytes = await decoding(path, () => page.toColourspace('b-w').raw().toBuffer());
  const frame = { width, height, format: channels === 1 ? 'gray' : 'rgb' } as const;
  if (type)
    return { ...frame, data: viewSamples(directory.isLittleEndian ? bytes : bytes.swap64(), type), full: type.full };

  const data = new Uint16Array(width * height * channels);
  await imageAddon().unpackSamples(bytes, bits, width * channels, height, data);
  const largest = 2 ** bits - 1;
  return {
    ...frame,
    data,
    full: photometric === WHITE_IS_ZERO ? { low: largest, high: 0 } : { low: 0, high: largest },
  };
}

/** Reads signed samples or floats of 16 bits, which sharp would clamp and round to unsigned ones. */
async function decodeAsUnsigned(path: string, { directory, shift }: TiffPage, sampleFormat: number): Promise<Samples> {
  const relabelled = await directory.extract(new Map([[TAG.sampleFormat, []]]), shift);
  const { data, width, height, format } = await decodeWithSharp(path, relabelled);
  const frame = { width, height, format };
  if (!(data instanceof Uint16Array)) throw inputError(path, 'a TIFF of signed samples must be gray or RGB');
  if (sampleFormat === SIGNED) {
    return { ...frame, data: new Int16Array(data.buffer, data.byteOffset, data.length), full: SAMPLE_TYPES.short.full };
  }
  const floats = new Float32Array(data.length);
  await imageAddon().widenHalves(data, floats);
  return { ...frame, data: floats, full: SAMPLE_TYPES.float.full };
}

/** Decodes one page of a TIFF file. */
export async function decodeTiffPage(file: InputFile, page: TiffPage): Promise<Samples> {
  const { directory, shift, isAlone } = page;
  const bits = await directory.number(TAG.bits, 1);
  if ((bits > 8 && bits < 16) || bits === 64) return decodeAsBytes(file.path, page, bits);
  const sampleFormat = await directory.number(TAG.sampleFormat);
  if (bits === 16 && (sampleFormat === SIGNED || sampleFormat === FLOAT)) {
    return decodeAsUnsigned(file.path, page, sampleFormat);
  }
  return decodeWithSharp(file.path, await (isAlone ? readEncodedImage(file) : directory.extract(new Map(), shift)));
}
