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

/**
 * Paints a field with the Middlebury colour wheel, one pixel for each cell. Right is red, down yellow, left light
 * blue and up violet. No motion is white, and unknown is black.
 */
export function colorize(field: FlowField, options: ColorOptions = {}): ColorPicture {
  const { width, height, vectors } = expectField('field', field);
  expectKeys('options', options, ['scale']);
  const scale = expectLength('options.scale', options.scale ?? naturalScale(field));
  const data = new Uint8Array(3 * width * height);
  for (let from = 0, to = 0; from < vectors.length; from += 2, to += 3) {
    const x = vectors[from];
    const y = vectors[from + 1];
    if (!isKnown(x, y)) continue;
    const radius = Math.sqrt(x * x + y * y) / scale;
    // The wheel has a seam at "right". Adding zero keeps y = -0 on the same side of it as y = 0.
    const position = (LAST_ENTRY / 2) * (Math.atan2(-(y + 0), -x) / Math.PI + 1);
    const entry = Math.floor(position);
    for (let channel = 0; channel < 3; channel++) {
      const before = WHEEL[3 * entry + channel];
      const level = before + (position - entry) * (WHEEL[3 * entry + 3 + channel] - before);
      data[to + channel] = radius <= 1 ? 255 - radius * (255 - level) : 0.75 * level;
    }
  }
  return { width, height, data, format: 'rgb', scale };
}
