import { encodeAddon } from '../../addon/encode.js';
import { ValidationError } from '../../errors.js';
import { expectKeys } from '../../expect.js';
import { expectField } from '../../field/compare.js';
import type { FlowField } from '../../field/flow-field.js';
import type { Picture } from '../sharp.js';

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

/** Refuses anything but a length in pixels above zero. */
export function expectLength(field: string, value: unknown): number {
  if (typeof value === 'number' && value > 0 && Number.isFinite(value)) return value;
  throw new ValidationError({ field, received: value, allowed: 'a number of pixels above 0' });
}

/** The length of the longest known vector, or 1 if nothing moves. */
export function naturalScale({ vectors }: FlowField): number {
  return encodeAddon().naturalScale(vectors);
}

/**
 * Paints a field with the Middlebury colour wheel, one pixel for each cell. Right is red, down yellow, left light
 * blue and up violet. No motion is white, and unknown is black.
 */
export function colorize(field: FlowField, options: ColorOptions = {}): ColorPicture {
  const { width, height, vectors } = expectField('field', field);
  expectKeys('options', options, ['scale']);
  const scale = expectLength('options.scale', options.scale ?? naturalScale(field));
  return { width, height, data: encodeAddon().paint(vectors, scale), format: 'rgb', scale };
}
