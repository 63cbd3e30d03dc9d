import { ValidationError } from '../../errors.js';
import { expectKeys } from '../../expect.js';
import { expectField } from '../../field/compare.js';
import type { FlowField } from '../../field/flow-field.js';
import type { Picture } from '../sharp.js';
import { isKnown } from './numbers.js';

/** The options of {@link colorize}. */
export interface ColorOptions {
  /** The length in pixels that gets full colour; longer vectors are darkened. Default: the longest known vector. */
  scale?: number;
}

/** An rgb picture of a flow field. */
export interface ColorPicture extends Picture {
  /** The length in pixels that has full colour. */
  scale: number;
}

// Middlebury's wheel: each corner, and the steps from it to the next.
const CORNERS = [
  { rgb: [255, 0, 0], steps: 15 },
  { rgb: [255, 255, 0], steps: 6 },
  { rgb: [0, 255, 0], steps: 4 },
  { rgb: [0, 255, 255], steps: 11 },
  { rgb: [0, 0, 255], steps: 13 },
  { rgb: [255, 0, 255], steps: 6 },
];

function buildWheel(): Float64Array {
  const colors = CORNERS.flatMap(({ rgb, steps }, corner) => {
    const next = CORNERS[(corner + 1) % CORNERS.length].rgb;
    return Array.from({ length: steps }, (_, step) =>
      rgb.map((level, channel) => level + Math.sign(next[channel] - level) * Math.floor((255 * step) / steps)),
    );
  });
  return Float64Array.from([...colors, colors[0]].flat());
}

const WHEEL = buildWheel();
const LAST_ENTRY = 54;

// Math.atan2 would take most of the time. Interpolating this table is right to a thousandth of a colour level.
const ARCTANGENT_STEPS = 512;
const ARCTANGENT = Float64Array.from(
  { length: ARCTANGENT_STEPS + 2 },
  (_, step) => Math.atan(step / ARCTANGENT_STEPS) / (2 * Math.PI),
);

/** How far a vector is turned from "right", through "down", as a share of a whole turn. */
function turnOf(x: number, y: number): number {
  const across = Math.abs(x);
  const along = Math.abs(y);
  const slope = along > across ? across / along : along > 0 ? along / across : 0;
  const position = ARCTANGENT_STEPS * slope;
  const step = position | 0;
  const eighth = ARCTANGENT[step] + (position - step) * (ARCTANGENT[step + 1] - ARCTANGENT[step]);
  const quarter = along > across ? 0.25 - eighth : eighth;
  const half = x < 0 ? 0.5 - quarter : quarter;
  return y < 0 ? 1 - half : half;
}

/** Refuses anything but a length in pixels above zero. */
export function expectLength(field: string, value: unknown): number {
  if (typeof value === 'number' && value > 0 && Number.isFinite(value)) return value;
  throw new ValidationError({ field, received: value, allowed: 'a number of pixels above 0' });
}

/** The length of the longest known vector, or 1 if nothing moves. */
export function naturalScale({ vectors }: FlowField): number {
  let longest = 0;
  for (let i = 0; i < vectors.length; i += 2) {
    const x = vectors[i];
    const y = vectors[i + 1];
    if (isKnown(x, y)) longest = Math.max(longest, x * x + y * y);
  }
  return Math.sqrt(longest) || 1;
}

function paint(vectors: Float32Array, scale: number, data: Uint8Array): void {
  for (let from = 0, to = 0; from < vectors.length; from += 2, to += 3) {
    const x = vectors[from];
    const y = vectors[from + 1];
    if (!isKnown(x, y)) continue;
    const radius = Math.sqrt(x * x + y * y) / scale;
    const position = LAST_ENTRY * turnOf(x, y);
    const entry = position | 0;
    const blend = position - entry;
    const gain = radius <= 1 ? radius : 0.75;
    const base = radius <= 1 ? 255 : 0.75 * 255;
    const at = 3 * entry;
    data[to] = base - gain * (255 - WHEEL[at] - blend * (WHEEL[at + 3] - WHEEL[at]));
    data[to + 1] = base - gain * (255 - WHEEL[at + 1] - blend * (WHEEL[at + 4] - WHEEL[at + 1]));
    data[to + 2] = base - gain * (255 - WHEEL[at + 2] - blend * (WHEEL[at + 5] - WHEEL[at + 2]));
  }
}

/**
 * Paints a field with the Middlebury colour wheel, one pixel for each cell. Right is red, down yellow, left light
 * blue and up violet. No motion is white, and unknown is black.
 */
export function colorize(field: FlowField, options: ColorOptions = {}): ColorPicture {
  const { width, height, vectors } = expectField('field', field);
  expectKeys('options', options, ['scale']);
  const scale = expectLength('options.scale', options.scale ?? naturalScale(field));
  const data = new Uint8Array(3 * width * height);
  paint(vectors, scale, data);
  return { width, height, data, format: 'rgb', scale };
}
