import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { alignRegions } from '../../lib/backends/nvidia/regions.js';
import { FlowField } from '../../lib/index.js';
import { resampleHint } from '../../lib/session/hints.js';
import { checkSessionOptions } from '../../lib/session/options.js';
import { maskOutside } from '../../lib/session/regions.js';
import { Session } from '../../lib/session/session.js';

const span = (limit) =>
  fc
    .nat(limit - 1)
    .chain((start) =>
      fc.tuple(fc.constant(start), fc.integer({ min: 1, max: Math.min(limit - start, 1 + (limit >> 2)) })),
    );
const framesWithRegions = (maxSide) =>
  fc.tuple(fc.integer({ min: 1, max: maxSide }), fc.integer({ min: 1, max: maxSide })).chain(([width, height]) => {
    const region = fc
      .tuple(span(width), span(height))
      .map(([[x, across], [y, down]]) => ({ x, y, width: across, height: down }));
    return fc.tuple(fc.constant({ width, height }), fc.array(region, { minLength: 1, maxLength: 5 }));
  });
const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
const contains = (a, b) =>
  a.x <= b.x && a.y <= b.y && a.x + a.width >= b.x + b.width && a.y + a.height >= b.y + b.height;

test('a cell is kept exactly if it touches a region', async () => {
  const property = fc.asyncProperty(
    framesWithRegions(40),
    fc.constantFrom(1, 2, 4, 8),
    async ([frame, regions], grid) => {
      const columns = Math.ceil(frame.width / grid);
      const cells = columns * Math.ceil(frame.height / grid);
      const maps = { vectors: new Float32Array(cells * 2).fill(1), cost: new Uint16Array(cells) };
      await maskOutside(maps, regions, { ...frame, grid });
      const kept = Array.from({ length: cells }, (_, cell) => {
        const square = { x: (cell % columns) * grid, y: Math.floor(cell / columns) * grid, width: grid, height: grid };
        return regions.some((region) => overlap(region, square));
      });
      expect([...maps.vectors]).toEqual(kept.flatMap((keep) => Array(2).fill(keep ? 1 : Number.NaN)));
      expect([...maps.cost]).toEqual(kept.map((keep) => (keep ? 0 : 65535)));
    },
  );
  await fc.assert(property, { seed: 1 });
});

test('a large field is masked whole, over several turns of the event loop', async () => {
  const maps = { vectors: new Float32Array(1000 * 500 * 2), cost: new Uint8Array(1000 * 500) };
  const region = { x: 10, y: 100, width: 990, height: 200 };
  const masking = maskOutside(maps, [region], { width: 1000, height: 500, grid: 1 });
  await new Promise(setImmediate);
  expect([maps.cost[0], maps.cost.at(-1)]).toEqual([255, 0]);
  await masking;
  const inRegion = (cell) => contains(region, { x: cell % 1000, y: Math.floor(cell / 1000), width: 1, height: 1 });
  expect(maps.cost.findIndex((cost, cell) => cost !== (inRegion(cell) ? 0 : 255))).toBe(-1);
  expect(maps.vectors.findIndex((value, index) => Number.isNaN(value) === inRegion(index >> 1))).toBe(-1);
});

test('a hint of any size and grid is sampled under the centres of the hint cells', () => {
  const [side, grids] = [fc.integer({ min: 1, max: 70 }), fc.constantFrom(1, 2, 4, 8)];
  const property = fc.property(side, side, grids, grids, (width, height, grid, hintGrid) => {
    const [columns, rows] = [Math.ceil(width / grid), Math.ceil(height / grid)];
    const vectors = new Float32Array(columns * rows * 2).map((_, at) =>
      at % 2 ? Math.floor(at / 2 / columns) : (at / 2) % columns,
    );
    const sampled = resampleHint({ width: columns, height: rows, grid, vectors }, { width, height, hintGrid });
    const across = Math.ceil(width / hintGrid);
    const under = (cell, pixels) => Math.floor(Math.min((cell + 0.5) * hintGrid, pixels - 1) / grid);
    const expected = (at) => (at % 2 ? under(Math.floor(at / 2 / across), height) : under((at / 2) % across, width));
    expect(sampled.length).toBe(across * Math.ceil(height / hintGrid) * 2);
    expect(sampled.buffer).not.toBe(vectors.buffer);
    expect(sampled.findIndex((value, at) => value !== expected(at))).toBe(-1);
  });
  const examples = [
    [701, 403, 1, 1],
    [701, 403, 8, 1],
  ];
  fc.assert(property, { seed: 1, examples });
});

test("regions grow to NVIDIA's alignment, stay apart and within the limit, or give way to the whole frame", () => {
  let aligned = 0;
  const property = fc.property(
    framesWithRegions(4000),
    fc.constantFrom(1, 2, 4),
    fc.constantFrom(1, 3, 32),
    ([frame, regions], grid, limit) => {
      const grown = alignRegions(regions, frame, grid, limit);
      if (grown.length === 0) return;
      aligned++;
      expect(grown.length).toBeLessThanOrEqual(limit);
      for (const region of regions) expect(grown.some((outer) => contains(outer, region))).toBe(true);
      for (const region of grown) {
        const { x, y, width, height } = region;
        expect([x % (32 * grid), width % (32 * grid), y % (8 * Math.max(grid, 2)), height % (8 * grid)]).toEqual([
          0, 0, 0, 0,
        ]);
        expect(height >= 16 && contains({ x: 0, y: 0, ...frame }, region)).toBe(true);
        expect(grown.filter((other) => overlap(other, region))).toEqual([region]);
      }
    },
  );
  fc.assert(property, { seed: 2, numRuns: 1000 });
  expect(aligned).toBeGreaterThan(200);
});

test.for([
  [{ x: 130, y: 40, width: 10, height: 10 }, 4, [{ x: 128, y: 32, width: 128, height: 32 }]],
  [{ x: 0, y: 1075, width: 1, height: 5 }, 1, [{ x: 0, y: 1056, width: 32, height: 24 }]],
  [{ x: 0, y: 1075, width: 1, height: 5 }, 4, []],
])('in a 1080p frame, %o at grid %i grows no more than it must', ([region, grid, expected]) => {
  expect(alignRegions([region], { width: 1920, height: 1080 }, grid, 32)).toEqual(expected);
});

test('a hint is sampled at the centre of each hint cell, and keeps its units', () => {
  const positions = (width, height) =>
    Float32Array.from({ length: width * height * 2 }, (_, index) =>
      index % 2 ? Math.floor((index >> 1) / width) : (index >> 1) % width,
    );
  const config = { width: 9, height: 5, hintGrid: 4 };
  const fine = new FlowField({ width: 9, height: 5, vectors: positions(9, 5) });
  expect([...resampleHint(fine, config)]).toEqual([2, 2, 6, 2, 8, 2, 2, 4, 6, 4, 8, 4]);
  const coarse = new FlowField({ width: 2, height: 1, grid: 8, vectors: Float32Array.of(1, 2, 3, 4) });
  expect([...resampleHint(coarse, config)]).toEqual([1, 2, 1, 2, 3, 4, 1, 2, 1, 2, 3, 4]);
});

describe('a large hint', () => {
  const [width, height] = [701, 403];
  const frame = { width, height, data: new Uint8Array(width * height) };
  const largeHint = () =>
    new FlowField({ width, height, vectors: new Float32Array(width * height * 2).map((_, at) => at) });

  function openSession() {
    const hints = [];
    const compute = async (_first, _second, { hint }) => {
      hints.push(hint?.slice());
      return { forward: { vectors: new Float32Array(width * height * 2) } };
    };
    const backend = { depth: 4, load: () => ({ release() {} }), compute, close: async () => {} };
    const { config } = checkSessionOptions({ width, height, grid: 1, hintGrid: 1 });
    return { session: new Session({ backend, config }), hints };
  }

  test('is copied whole over several turns of the event loop, and no later pair overtakes it', async () => {
    const [{ session, hints }, hint] = [openSession(), largeHint()];
    const calls = [session.compute(frame, frame, { hint }), session.compute(frame, frame)];
    await new Promise(setImmediate);
    expect(hints.length).toBe(0);
    await Promise.all(calls);
    expect([hints[0].findIndex((value, at) => value !== at), hints[1]]).toEqual([-1, undefined]);
  });

  test('fails only its own call if it is transferred meanwhile', async () => {
    const [{ session }, hint] = [openSession(), largeHint()];
    const calls = [session.compute(frame, frame, { hint }), session.compute(frame, frame)];
    structuredClone(hint.vectors, { transfer: [hint.vectors.buffer] });
    expect(await Promise.allSettled(calls)).toMatchObject([
      { reason: { field: 'hint.vectors' } },
      { status: 'fulfilled' },
    ]);
  });
});
