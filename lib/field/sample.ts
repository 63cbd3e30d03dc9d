import { ValidationError } from '../errors.js';
import type { FlowField } from './flow-field.js';

function expectNumber(field: string, value: unknown): void {
  if (typeof value !== 'number') throw new ValidationError({ field, received: value, allowed: 'a number of pixels' });
}

/** A position along one side, brought into the frame and counted in cells from the first cell's centre. */
function inCells(pixel: number, pixels: number, grid: number, cells: number): number {
  return Math.min(Math.max((Math.min(pixel, pixels - 1) + 0.5) / grid - 0.5, 0), cells - 1);
}

/** As in `dense()`, an unknown neighbour lends nothing. */
function blend(own: number, other: number, weight: number): number {
  return Number.isFinite(other - own) ? own + (other - own) * weight : own;
}

/** Interpolates bilinearly between cell centres. */
export function sampleCells(field: FlowField, x: number, y: number): { x: number; y: number } {
  expectNumber('x', x);
  expectNumber('y', y);
  if (Number.isNaN(x) || Number.isNaN(y)) return { x: Number.NaN, y: Number.NaN };
  const { width, height, grid, vectors } = field;
  const across = inCells(x, field.frameWidth, grid, width);
  const down = inCells(y, field.frameHeight, grid, height);
  const [column, row] = [Math.round(across), Math.round(down)];
  const own = 2 * (row * width + column);
  const toOtherColumn = 2 * Math.sign(across - column);
  const toOtherRow = 2 * width * Math.sign(down - row);
  const inColumn = (at: number): number => blend(vectors[at], vectors[at + toOtherRow], Math.abs(down - row));
  const sample = (at: number): number => blend(inColumn(at), inColumn(at + toOtherColumn), Math.abs(across - column));
  return { x: sample(own), y: sample(own + 1) };
}
