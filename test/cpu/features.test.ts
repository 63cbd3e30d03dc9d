import { describe, expect, it } from 'vitest';
import { COST_ARRAYS, COST_FORMATS } from '../../lib/backends/backend.js';
import { type Scene, sceneFrame, scenePair, sceneTruth } from '../../lib/conformance/scenes.js';
import { createSession, type FlowResult } from '../../lib/index.js';
import { digest, flowOf, MAIN_SETTINGS, medianMiss, middle, uniformField } from './helpers.js';

const FAR = { width: 480, height: 200, motion: { x: 230, y: 0 }, coarsest: 6 };
const CROSSING: Scene = {
  width: 320,
  height: 240,
  motion: { x: 6, y: -2 },
  objects: [{ x: 100, y: 60, width: 110, height: 120, motion: { x: -22, y: 8 } }],
};

describe.each(MAIN_SETTINGS)('$level, grid $grid', (setting) => {
  it('recovers with a rough hint a motion that it misses without', async () => {
    expect(medianMiss((await flowOf(FAR, setting)).forward, FAR.motion)).toBeGreaterThan(20);
    const hint = uniformField(FAR.width, FAR.height, { x: 229, y: 1 });
    const { forward, backward } = await flowOf(FAR, { ...setting, hint, backward: true });
    expect(medianMiss(forward, FAR.motion)).toBeLessThan(0.1);
    expect(medianMiss(backward ?? forward, { x: -230, y: 0 })).toBeLessThan(0.1);
  });

  it.each([40, Number.NaN, Infinity, -3e38])('is not misled by a hint of %d', async (value) => {
    const hint = uniformField(320, 240, { x: value, y: value });
    const { forward } = await flowOf(CROSSING, { ...setting, hint });
    expect(medianMiss(forward, CROSSING.motion)).toBeLessThan(0.2);
    expect(forward.vectors.every(Number.isFinite)).toBe(true);
  });

  it('follows a motion out of reach from the last pair, only with temporal hints', async () => {
    const session = await createSession({ width: 480, height: 200, backend: 'cpu', hintGrid: 8, ...setting });
    const [first, second, third] = [0, 1, 2].map((index) => sceneFrame(FAR, index));
    await session.compute(first, second, { hint: uniformField(480, 200, FAR.motion) });
    const followed = await session.compute(second, third, { temporalHints: true });
    const alone = await session.compute(second, third);
    await session.close();
    expect(medianMiss(followed.forward, FAR.motion)).toBeLessThan(0.1);
    expect(medianMiss(alone.forward, FAR.motion)).toBeGreaterThan(20);
  });

  it('gives wrong vectors a higher cost', async () => {
    const { vectors, cost = [] } = (await flowOf(CROSSING, { ...setting, cost: true })).forward.dense();
    const truth = sceneTruth(CROSSING).vectors;
    const error = (pixel: number) =>
      Math.hypot(...[0, 1].map((axis) => vectors[2 * pixel + axis] - truth[2 * pixel + axis]));
    const costs = Float32Array.from(cost);
    const [wrong, right] = [
      costs.filter((_, pixel) => error(pixel) > 3),
      costs.filter((_, pixel) => error(pixel) < 0.5),
    ];
    expect(middle(wrong)).toBeGreaterThan(2 * middle(right));
  });

  it('gives as backward flow the flow of the swapped pair, and leaves forward flow as it was', async () => {
    const options = { width: 320, height: 240, backend: 'cpu', cost: true, ...setting } as const;
    const [oneWay, bothWays] = await Promise.all([
      createSession(options),
      createSession({ ...options, backward: true }),
    ]);
    const [first, second] = scenePair(CROSSING);
    const { forward, backward = forward } = await bothWays.compute(first, second);
    expect(digest({ forward })).toBe(digest(await oneWay.compute(first, second)));
    expect(digest({ forward: backward })).toBe(digest(await oneWay.compute(second, first)));
    await Promise.all([oneWay.close(), bothWays.close()]);
  });

  it('gives in a stream what it gives pair by pair', async () => {
    const session = await createSession({ width: 320, height: 240, backend: 'cpu', ...setting });
    const frames = [0, 1, 2, 3, 4].map((index) => sceneFrame(CROSSING, index));
    const streamed: FlowResult[] = [];
    for await (const result of session.stream(frames, { temporalHints: false })) streamed.push(result);
    const paired = await Promise.all(frames.slice(1).map((frame, index) => session.compute(frames[index], frame)));
    await session.close();
    expect(streamed.map(digest)).toEqual(paired.map(digest));
  });
});

it.each(COST_FORMATS)('gives the same costs as %s', async (costFormat) => {
  const { cost = [] } = (await flowOf(CROSSING, { cost: true, costFormat })).forward;
  expect(cost).toBeInstanceOf(COST_ARRAYS[costFormat]);
  expect([...cost]).toEqual([...((await flowOf(CROSSING, { cost: true })).forward.cost ?? [])]);
});

it('widens every cost of a large field', async () => {
  const costAs = async (costFormat) =>
    (await flowOf({ ...CROSSING, width: 640, height: 480 }, { level: 'fast', grid: 1, cost: true, costFormat })).forward
      .cost;
  const [narrow, wide] = [await costAs('uint8'), await costAs('uint32')];
  expect(wide.length).toBe(640 * 480);
  expect(wide.findIndex((cost, cell) => cost !== narrow[cell])).toBe(-1);
});

it.each([1, 2, 4] as const)('takes a hint at grid %d as it does at grid 8', async (hintGrid) => {
  const hint = uniformField(FAR.width, FAR.height, { x: 229, y: 1 });
  const at = async (hintGrid) => digest(await flowOf(FAR, { level: 'fast', grid: 1, hint, hintGrid }));
  expect(await at(hintGrid)).toBe(await at(8));
});

it('finds a pan behind objects that together cover more than half of the frame', async () => {
  const objects = [
    { x: 0, y: 0, width: 90, height: 240, motion: { x: 9, y: 4 } },
    { x: 230, y: 0, width: 90, height: 240, motion: { x: 15, y: 8 } },
  ];
  const { globalFlow } = await flowOf(
    { width: 320, height: 240, motion: { x: -3, y: 1 }, objects },
    { globalFlow: true },
  );
  expect(globalFlow?.x).toBeCloseTo(-3, 1);
  expect(globalFlow?.y).toBeCloseTo(1, 1);
});
