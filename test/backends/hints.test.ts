// What a GPU is told of hints. The driver echoes a hint as the result, which shows exactly what arrived.
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { dropIdleGpus } from '../../lib/backends/survey.js';
import { showsMotion } from '../../lib/conformance/measure.js';
import { scenePair } from '../../lib/conformance/scenes.js';
import { createSession, FlowField } from '../../lib/index.js';
import { driver, driverMissing, useDriver } from '../support/driver.js';

const SCENE = { width: 96, height: 68, motion: { x: 4, y: -2 } };
const PAIR = scenePair(SCENE);
const [COLUMNS, ROWS] = [24, 17];
const CELLS = Array.from({ length: COLUMNS * ROWS }, (_, cell) => [cell % COLUMNS, Math.floor(cell / COLUMNS)]);
const TEMPORAL_HINTS_OFF = 1;

const hintOf = (vectorAt) =>
  new FlowField({ width: COLUMNS, height: ROWS, grid: 4, vectors: Float32Array.from(CELLS.flatMap(vectorAt)) });
const uniform = (x) => hintOf(() => [x, 0]);
const open = (options?) =>
  createSession({ width: SCENE.width, height: SCENE.height, backend: 'gpu', level: 'fast', hintGrid: 4, ...options });

describe.skipIf(driverMissing).each([
  ['rtx4090', 'vkCreateOpticalFlowSessionNV'],
  ['arm', 'vkCreateDataGraphPipelinesARM'],
] as const)('hints on %s', (profile, create) => {
  useDriver(profile);
  beforeEach(driver.echoHints);
  afterEach(dropIdleGpus);

  test('a call without one runs on a session without the hint flag, made on first need', async () => {
    await using session = await open();
    await session.compute(...PAIR, { hint: uniform(9) });
    expect([driver.callCounts()[create], driver.stats().lastExecute.hinted]).toEqual([1, true]);
    for (const hint of [undefined, uniform(NaN), undefined]) {
      expect(showsMotion((await session.compute(...PAIR, { hint })).forward, SCENE.motion).found).toBe(true);
      expect([driver.callCounts()[create], driver.stats().lastExecute.hinted]).toEqual([2, false]);
    }
  });

  test('overlapping calls with and without one each get their own, and settle in order', async () => {
    await using session = await open({ backward: true });
    const hints = [10, undefined, 11, 12, undefined, undefined, 13, undefined, 14, 15];
    const settled = [];
    const calls = hints.map(async (x) => {
      const { forward, backward } = await session.compute(...PAIR, { hint: x && uniform(x) });
      expect(showsMotion(backward, { x: -4, y: 2 }).found).toBe(true);
      settled.push(showsMotion(forward, SCENE.motion).found ? undefined : forward.vectors[0]);
    });
    await Promise.all(calls);
    expect(settled).toEqual(hints);
  });

  test("temporal hints are off whenever the last pair ran on the driver's other session", async () => {
    await using session = await open();
    const off = [];
    for (const hint of [uniform(1), uniform(1), undefined, undefined, uniform(1)]) {
      await session.compute(...PAIR, { hint, temporalHints: true });
      off.push(driver.stats().lastExecute.flags === TEMPORAL_HINTS_OFF);
    }
    expect(off).toEqual([true, false, true, false, true]);
  });

  test('a failure to make the second session fails only that call', async () => {
    await using session = await open();
    driver.inject(create, 'VK_ERROR_OUT_OF_HOST_MEMORY');
    const calls = [session.compute(...PAIR), session.compute(...PAIR, { hint: uniform(1) }), session.compute(...PAIR)];
    expect((await Promise.allSettled(calls)).map(({ status }) => status)).toEqual([
      'rejected',
      'fulfilled',
      'fulfilled',
    ]);
  });

  test('unknown cells take the nearest known vector', async () => {
    await using session = await open();
    const knownCells = fc.uniqueArray(fc.nat(CELLS.length - 1), { minLength: 1, maxLength: 60, size: 'max' });
    const property = fc.asyncProperty(knownCells, async (known) => {
      // Each known vector is its own cell's position, so the result tells where it was taken from.
      const hint = hintOf(([x, y], cell) => (known.includes(cell) ? [x, y] : cell % 2 ? [NaN, NaN] : [x, NaN]));
      const { vectors } = (await session.compute(...PAIR, { hint })).forward;
      const sources = CELLS.map((_, cell) => vectors[2 * cell + 1] * COLUMNS + vectors[2 * cell]);
      const distance = (a, b) => (CELLS[a][0] - CELLS[b][0]) ** 2 + (CELLS[a][1] - CELLS[b][1]) ** 2;
      expect(sources.filter((source) => !known.includes(source))).toEqual([]);
      expect(sources.map(distance)).toEqual(CELLS.map((_, cell) => Math.min(...known.map((at) => distance(at, cell)))));
    });
    await fc.assert(property, { seed: 14, numRuns: 25, examples: [[[0]], [[CELLS.length - 1]]] });
  });
});
