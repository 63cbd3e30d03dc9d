import { addon, type NativeHandle } from './load.js';

/**
 * What the addon can make of a map, by its number there. Those up to `xyJpegs` take x, y pairs of floats and
 * interpolate them. `items` and `grayRows` take unsigned integers and repeat them, and `jpeg` takes gray or rgb pixels.
 * "Rows" are the filtered rows of a PNG, not yet compressed.
 */
export const ENCODINGS = {
  flo: 0,
  float32: 1,
  float16: 2,
  pfm: 3,
  kittiRows: 4,
  colorRows: 5,
  colorRgb: 6,
  colorJpeg: 7,
  xyJpegs: 8,
  items: 9,
  grayRows: 10,
  jpeg: 11,
} as const;

/** One map to encode. The addon copies the arrays before it returns. */
export interface EncodeTask {
  encoding: (typeof ENCODINGS)[keyof typeof ENCODINGS];
  cells: Float32Array | Uint8Array | Uint16Array | Uint32Array;
  cellBytes: number;
  /** The size of the result, which has `factor` times as many items a side as the map. */
  width: number;
  height: number;
  factor: number;
  /** The colour scale, or the bound of `xyJpegs`. Above 0. */
  limit: number;
  /** Bytes that come first. */
  header?: Uint8Array;
}

/** A new file, with the name that it has until it is whole, or a place in a file that exists. */
export type FileTarget = { path: string | Buffer } & ({ temporary: string | Buffer } | { offset: number });

/** A thread that encodes and writes files in turn. */
export type NativeWriter = NativeHandle<'writer'>;

/** What writing a task's files took. */
export interface WriteReport {
  clamped: number;
  encodingMs: number;
  writingMs: number;
}

/** The addon's encoders. */
export interface EncodeAddon {
  createWriter(): NativeWriter;
  /** Only `xyJpegs` has a `second` file. `clamped` holds one number. */
  encodeInMemory(task: EncodeTask): Promise<{ first: Uint8Array; second?: Uint8Array; clamped: Uint32Array }>;
  /** Gives nothing if a new file's name is taken, or if anything else goes wrong with a file. */
  encodeToFiles(writer: NativeWriter, task: EncodeTask, targets: FileTarget[]): Promise<WriteReport | undefined>;
  naturalScale(vectors: Float32Array): number;
  paint(vectors: Float32Array, scale: number): Uint8Array;
}

/** The addon's encoders, loaded on first use. */
export function encodeAddon(): EncodeAddon {
  return addon().encode as EncodeAddon;
}
