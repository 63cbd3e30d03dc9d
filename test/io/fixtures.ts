import { sceneFrame } from '../../lib/conformance/scenes.js';
import { FlowField } from '../../lib/field/flow-field.js';
import type { Frame } from '../../lib/field/frame.js';

/** A field whose vector at each cell is given by a function. */
export function fieldOf(width: number, height: number, at: (x: number, y: number) => number[]): FlowField {
  const cells = Array.from({ length: width * height }, (_, cell) => at(cell % width, Math.floor(cell / width)));
  return new FlowField({ width, height, vectors: Float32Array.from(cells.flat()) });
}

/** A field in which no row, column or component equals another, with one unknown vector at (2, 1). */
export function lopsidedField(): FlowField {
  return fieldOf(5, 3, (x, y) => (x === 2 && y === 1 ? [Number.NaN, Number.NaN] : [x + 10 * y + 0.25, -x / 2 - y - 1]));
}

/** Gray frames of a texture that moves by (2, -1) from each to the next. */
export function panningFrames(count: number, width = 64, height = 48, seed = 0): Frame[] {
  const scene = { width, height, motion: { x: 2, y: -1 }, seed, coarsest: 24 };
  return Array.from({ length: count }, (_, index) => sceneFrame(scene, index));
}

/** Text as Latin-1 and bytes as they are, joined. */
export function bytesOf(...parts: (string | ArrayLike<number>)[]): Buffer {
  return Buffer.concat(
    parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : Uint8Array.from(part))),
  );
}

export function pgmOf({ width, height, data }: Frame): Buffer {
  return bytesOf(`P5\n${width} ${height}\n255\n`, data);
}

export function y4mOf(frames: readonly Frame[]): Buffer {
  const header = `YUV4MPEG2 W${frames[0].width} H${frames[0].height} F10:1 Ip A1:1 Cmono\n`;
  return bytesOf(header, ...frames.flatMap(({ data }) => ['FRAME\n', data]));
}

/** The greatest difference between two arrays, or Infinity if their lengths differ. */
export function largestDifference(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let largest = a.length === b.length ? 0 : Infinity;
  for (let i = 0; i < a.length; i++) largest = Math.max(largest, Math.abs(a[i] - b[i]));
  return largest;
}

/** What an iterable yields, and the message that it ends with, if it fails. */
export async function drain<T>(items: AsyncIterable<T>): Promise<{ items: T[]; error?: string }> {
  const taken: T[] = [];
  try {
    for await (const item of items) taken.push(item);
    return { items: taken };
  } catch (error) {
    return { items: taken, error: `${error.code}: ${error.message}` };
  }
}

/** Frames' pixels in a form that compares quickly. */
export function pixelsOf(frames: readonly Frame[]): string[] {
  return frames.map(({ width, height, data }) => `${width}×${height} ${Buffer.from(data).toString('base64')}`);
}
