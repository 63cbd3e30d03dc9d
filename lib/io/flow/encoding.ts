import { cpuAddon } from '../../addon/cpu.js';
import { ENCODINGS, type EncodeTask, encodeAddon } from '../../addon/encode.js';
import type { FlowField } from '../../field/flow-field.js';
import { type PngLayout, packPng } from '../png-writer.js';
import { floHeader } from './flo.js';
import { DEFAULT_BOUND, type FlowFormat } from './formats.js';
import { npyHeader } from './npy.js';
import { pfmHeader } from './pfm.js';

/** How to make a file, or the two of `xy`. With `png`, the addon's bytes have yet to be compressed. */
export interface Encoding extends EncodeTask {
  png?: PngLayout;
}

/** Checked options for encoding a field. */
export interface FlowEncodingOptions {
  format: FlowFormat;
  /** One vector for each pixel, not for each cell. */
  dense?: boolean;
  /** For `color`. */
  scale?: number;
  /** For `color`: what holds the picture. Default `png`. */
  container?: 'png' | 'jpeg' | 'raw';
  /** For `xy`. */
  bound?: number;
  /** For `npy`. */
  half?: boolean;
}

/** The files of an encoding, in memory. */
export interface Encoded {
  /** The pieces of each file. */
  contents: Uint8Array[][];
  clamped: number;
}

const COLOR_ENCODINGS = { png: ENCODINGS.colorRows, jpeg: ENCODINGS.colorJpeg, raw: ENCODINGS.colorRgb } as const;
const RGB_8: PngLayout = { bits: 8, channels: 3 };
const RGB_16: PngLayout = { bits: 16, channels: 3 };

/** The size of a field's files, and how many times they enlarge it. */
export function shapeOf(field: FlowField, dense = false): Pick<EncodeTask, 'width' | 'height' | 'factor'> {
  if (dense) return { width: field.frameWidth, height: field.frameHeight, factor: field.grid };
  return { width: field.width, height: field.height, factor: 1 };
}

/** What a colour picture of this name is stored as. */
export function containerOf(path: string): 'png' | 'jpeg' {
  return /\.jpe?g$/i.test(path) ? 'jpeg' : 'png';
}

/** The encoding of a field's vectors. */
export function flowEncoding(field: FlowField, options: FlowEncodingOptions): Encoding {
  const { format, dense, scale = 1, container = 'png', bound = DEFAULT_BOUND, half } = options;
  const { width, height, factor } = shapeOf(field, dense);
  const limit = format === 'xy' ? bound : scale;
  const as = (encoding: Encoding['encoding'], header?: Uint8Array, png?: PngLayout): Encoding => {
    return { encoding, cells: field.vectors, cellBytes: 8, width, height, factor, limit, header, png };
  };
  switch (format) {
    case 'flo':
      return as(ENCODINGS.flo, floHeader(width, height));
    case 'pfm':
      return as(ENCODINGS.pfm, pfmHeader(width, height));
    case 'npy':
      return as(half ? ENCODINGS.float16 : ENCODINGS.float32, npyHeader(half ? 'f2' : 'f4', [height, width, 2]));
    case 'kitti':
      return as(ENCODINGS.kittiRows, undefined, RGB_16);
    case 'xy':
      return as(ENCODINGS.xyJpegs);
    case 'color':
      return as(COLOR_ENCODINGS[container], undefined, container === 'png' ? RGB_8 : undefined);
  }
}

/** Encodes on other threads. The cells may change as soon as this returns. */
export async function encodeInMemory(encoding: Encoding): Promise<Encoded> {
  const { width, height, png } = encoding;
  const { first, second, clamped } = await encodeAddon().encodeInMemory(encoding);
  const pieces = png ? await packPng(first, width, height, png) : [first];
  // The uncompressed rows are large, and the next picture can have their memory.
  if (png) cpuAddon().recycle(first.buffer);
  return { contents: second ? [pieces, [second]] : [pieces], clamped: clamped[0] };
}
