import { addon } from './load.js';

/** Samples as an image file may store them. */
export type SampleArray =
  | Uint8Array
  | Int8Array
  | Uint16Array
  | Int16Array
  | Uint32Array
  | Int32Array
  | BigUint64Array
  | BigInt64Array
  | Float32Array
  | Float64Array;

/** The values that an image uses, leaving out hot and dead pixels, fill values and NaN. */
export interface Band {
  low: number;
  high: number;
  /** Whether neighbouring samples are unrelated, as with the shutter closed. */
  isNoise: boolean;
}

/** A part of a canvas, in pixels. */
export interface Rectangle {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** The addon's functions for readers. They run on other threads, so leave the arrays alone until they settle. */
export interface ImageAddon {
  /** An image of one value has no band. */
  measureBand(samples: SampleArray, width: number, height: number, channels: number): Promise<Band | undefined>;
  /** Maps `black` to 0, `white` to 255 and NaN to 0. Resolves with the number of samples beyond the two. */
  mapToBytes(samples: SampleArray, black: number, white: number, target: Uint8Array): Promise<number>;
  /** Takes limited-range luma to full range, in place. This one returns when it is done, as it costs less than a copy. */
  expandLuma(samples: Uint8Array): void;
  /** Widens samples of 1 to 16 bits, packed from the highest bit of each byte down. Each row starts on a new byte. */
  unpackSamples(
    packed: Uint8Array,
    bits: number,
    rowSamples: number,
    rows: number,
    target: Uint16Array,
  ): Promise<unknown>;
  /** Widens 16-bit floats. Infinities become NaN. */
  widenHalves(halves: Uint16Array, target: Float32Array): Promise<unknown>;
  /** Replaces an area of an RGBA canvas with `patch`, or with `blends` lays it over. No patch clears the area. */
  drawPatch(canvas: Uint8Array, width: number, area: Rectangle, patch?: Uint8Array, blends?: boolean): Promise<unknown>;
}

/** The addon's functions for readers, loaded on first use. */
export function imageAddon(): ImageAddon {
  return addon().image as ImageAddon;
}
