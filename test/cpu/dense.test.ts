import fc from 'fast-check';
import { afterEach, expect, it, vi } from 'vitest';
import { cpuAddon, INSTRUCTION_SETS } from '../../lib/addon/cpu.js';
import { GRIDS } from '../../lib/field/flow-field.js';
import { FlowField, type Grid } from '../../lib/index.js';

function fieldOf(frameWidth: number, frameHeight: number, grid: Grid, at: (x: number, y: number) => number[]) {
  const [width, height] = [Math.ceil(frameWidth / grid), Math.ceil(frameHeight / grid)];
  const vectors = new Float32Array(width * height * 2);
  for (let cell = 0; cell < width * height; cell++) vectors.set(at(cell % width, Math.floor(cell / width)), cell * 2);
  const cost = new Uint16Array(width * height).map((_, cell) => cell);
  return new FlowField({ width, height, grid, vectors, cost, frameWidth, frameHeight });
}

/** The number of pixels whose vector or cost is not that of a field whose vectors are the cells' own coordinates. */
function rampMistakes(field: FlowField): number {
  const { width, height, vectors, cost = [] } = field.dense();
  const expected = (pixel: number, cells: number) => Math.min(Math.max((pixel + 0.5) / field.grid - 0.5, 0), cells - 1);
  let mistakes = 0;
  for (let pixel = 0; pixel < width * height; pixel++) {
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    const cell = Math.floor(y / field.grid) * field.width + Math.floor(x / field.grid);
    const right =
      vectors[2 * pixel] === expected(x, field.width) && vectors[2 * pixel + 1] === expected(y, field.height);
    if (!right || cost[pixel] !== cell % 65536) mistakes++;
  }
  return mistakes;
}

afterEach(() => vi.unstubAllEnvs());

it.each(INSTRUCTION_SETS)('interpolates between cell centres, with at most %s', (set) => {
  vi.stubEnv('VK_OPTICAL_FLOW_SIMD', set);
  const side = fc.integer({ min: 1, max: 90 });
  const property = fc.property(side, side, fc.constantFrom(...GRIDS), (width, height, grid) => {
    expect(rampMistakes(fieldOf(width, height, grid, (x, y) => [x, y]))).toBe(0);
  });
  // The example is large enough for threads.
  fc.assert(property, { seed: 1, numRuns: 80, examples: [[1283, 721, 4]] });
});

it.each(GRIDS)('keeps an unknown cell to its own pixels at grid %d', (grid) => {
  const { vectors } = fieldOf(5 * grid, 3 * grid, grid, (x, y) =>
    x === 2 && y === 1 ? [Number.NaN, Number.NaN] : [7, 7],
  ).dense();
  const inCell = (pixel: number) =>
    Math.floor((pixel % (5 * grid)) / grid) === 2 && Math.floor(pixel / (5 * grid * grid)) === 1;
  expect(vectors).toEqual(vectors.map((_, index) => (inCell(index >> 1) ? Number.NaN : 7)));
});

it('fills a target, even one that holds the cells, and nothing around it', () => {
  const field = fieldOf(37, 21, 4, (x, y) => [x * y, x - y]);
  const memory = new Float32Array(37 * 21 * 2 + 2).fill(-1);
  const target = memory.subarray(1, -1);
  target.set(field.vectors);
  const sharing = new FlowField({ ...field, vectors: target.subarray(0, field.vectors.length) });
  expect(sharing.dense(target).vectors).toBe(target);
  expect([...memory]).toEqual([-1, ...field.dense().vectors, -1]);
});

it('finds the dominant motion among very few known cells, and none among none', () => {
  const vectors = new Float32Array(500_000).fill(Number.NaN);
  expect(cpuAddon().dominantMotion(vectors)).toEqual([Number.NaN, Number.NaN]);
  vectors.set([4, -2, 4, -2, 90, 90], 123_456);
  expect(cpuAddon().dominantMotion(vectors)).toEqual([4, -2]);
});
