import type { FlowField } from '../../field/flow-field.js';
import { encodePicture } from '../sharp.js';
import { isKnown } from './numbers.js';

/** The motion in pixels that black and white stand for, unless the user sets it. */
export const DEFAULT_BOUND = 20;

/** One gray JPEG for each component, with -bound as 0 and +bound as 255, and how many vectors were past that. */
export async function encodeXy(field: FlowField, bound: number): Promise<{ jpegs: Buffer[]; clamped: number }> {
  const { width, height, vectors } = field;
  // A clamped array clips, and rounds half to even as OpenCV does. It stores no motion as 128.
  const xs = new Uint8ClampedArray(width * height).fill(128);
  const ys = xs.slice();
  const gain = 127.5 / bound;
  let clamped = 0;
  for (let i = 0; i < xs.length; i++) {
    const x = vectors[2 * i];
    const y = vectors[2 * i + 1];
    if (!isKnown(x, y)) continue;
    if (Math.abs(x) > bound || Math.abs(y) > bound) clamped++;
    xs[i] = x * gain + 127.5;
    ys[i] = y * gain + 127.5;
  }
  const encode = (plane: Uint8ClampedArray): Promise<Buffer> =>
    encodePicture({ width, height, data: new Uint8Array(plane.buffer), format: 'gray' }, 'jpeg');
  return { jpegs: await Promise.all([encode(xs), encode(ys)]), clamped };
}
