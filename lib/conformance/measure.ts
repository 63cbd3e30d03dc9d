// Tolerances rest on what has been published of real devices: medians come within a quarter of a pixel on texture,
// single cells stray by a pixel or two at coarse grids, and borders and flat areas can be anything.
import type { Region, Vector } from '../backends/backend.js';
import { cellCount, type FlowField } from '../field/flow-field.js';
import { demand, type Size } from './check.js';

const MEDIAN_TOLERANCE = 0.5;
const CELL_TOLERANCE = 2;
const SHARE_OF_CELLS = 0.75;

/** The middle value; NaN sorts last. */
export function middleOf(values: readonly number[]): number {
  return Float64Array.from(values).sort()[values.length >> 1];
}

/** A vector as people read it. */
export function showVector({ x, y }: Vector): string {
  return `(${x.toFixed(2)}, ${y.toFixed(2)})`;
}

/** The length of the difference. */
export function distance(a: Vector, b: Vector): number {
  return Math.hypot(a.x - b.x, a.y - b.y);
}

/** The vector of one cell. */
export function vectorAt({ vectors }: FlowField, cell: number): Vector {
  return { x: vectors[cell * 2], y: vectors[cell * 2 + 1] };
}

/** A rectangle less a margin on every side. */
export function inset({ x, y, width, height }: Region, margin: number): Region {
  return { x: x + margin, y: y + margin, width: width - 2 * margin, height: height - 2 * margin };
}

/** The central three quarters of each side. */
export function interior({ width, height }: Size): Region {
  return { x: width / 8, y: height / 8, width: 0.75 * width, height: 0.75 * height };
}

/** The indices of the cells that touch a rectangle. */
export function cellsIn(field: FlowField, { x, y, width, height }: Region): number[] {
  const { grid } = field;
  const cells: number[] = [];
  for (let row = Math.floor(y / grid); row < cellCount(y + height, grid); row++) {
    for (let column = Math.floor(x / grid); column < cellCount(x + width, grid); column++) {
      cells.push(row * field.width + column);
    }
  }
  return cells;
}

/** Where and how closely to compare a field with a motion. */
export interface Comparison {
  /** Default: the interior of the frame. */
  area?: Region;
  /** For the median, in pixels. */
  tolerance?: number;
}

/** Whether an area of a field shows a motion, with the figures. */
export function showsMotion(
  field: FlowField,
  motion: Vector,
  { area, tolerance = MEDIAN_TOLERANCE }: Comparison = {},
): { found: boolean; detail: string } {
  const cells = cellsIn(field, area ?? interior({ width: field.frameWidth, height: field.frameHeight }));
  const vectors = cells.map((cell) => vectorAt(field, cell));
  const median = { x: middleOf(vectors.map(({ x }) => x)), y: middleOf(vectors.map(({ y }) => y)) };
  const share = vectors.filter((vector) => distance(vector, motion) <= CELL_TOLERANCE).length / vectors.length;
  return {
    found: distance(median, motion) <= tolerance && share >= SHARE_OF_CELLS,
    detail: `${showVector(median)} for ${showVector(motion)}, ${Math.floor(100 * share)}% within ${CELL_TOLERANCE} px`,
  };
}

/** Fails the running check unless the field shows the motion. Returns the figures. */
export function demandMotion(field: FlowField | undefined, motion: Vector, comparison?: Comparison): string {
  demand(field, 'the result lacks the field');
  const { found, detail } = showsMotion(field, motion, comparison);
  demand(found, detail);
  return detail;
}

/** Fails the running check unless the field has one known vector for each cell of the frame. */
export function demandWhole(field: FlowField, { width, height }: Size, grid: number): void {
  const expected = `${cellCount(width, grid)}×${cellCount(height, grid)}`;
  const actual = `${field.width}×${field.height}`;
  demand(actual === expected && field.grid === grid, `${actual} cells of ${field.grid} px, not ${expected} of ${grid}`);
  demand(field.vectors.every(Number.isFinite), 'some vectors are not finite');
}
