import { describe, expect, it } from 'vitest';
import { CASE_SIZE, caseError, caseFrames, HARD_CASES } from '../../bench/cpu/cases.js';
import { computeFlow, createSession } from '../../lib/index.js';
import { flowOf, MAIN_SETTINGS, medianMiss, middle } from './helpers.js';

const STILL = { x: 0, y: 0 };

describe.each(HARD_CASES)('$name', (hard) => {
  it('is right at every level, pair after pair of a stream with temporal hints', async () => {
    const frames = caseFrames(hard, 4);
    for (const setting of MAIN_SETTINGS) {
      await using session = await createSession({ ...CASE_SIZE, backend: 'cpu', cost: true, ...setting });
      for await (const { forward } of session.stream(frames, { temporalHints: true })) {
        expect(caseError(hard, forward), setting.level).toBeLessThan(hard.limit);
        if (hard.repeats) expect(middle(Float32Array.from(forward.cost ?? []))).toBeGreaterThan(128);
      }
    }
  });
});

it('has a low cost where texture does not repeat', async () => {
  const { cost = [] } = (await flowOf({ ...CASE_SIZE, motion: { x: 3, y: 0 } }, { cost: true })).forward;
  expect([...cost].filter((value) => value > 128).length).toBeLessThan(cost.length / 50);
});

describe.each(MAIN_SETTINGS)('$level, grid $grid', (setting) => {
  it.each([
    { side: 100, motion: { x: 0.3, y: 0 }, tolerance: 0.07 },
    { side: 24, motion: { x: 4, y: -3 }, tolerance: 0.5 },
  ])('keeps the motion of an object of $side px on a still background', async ({ side, motion, tolerance }) => {
    const objects = [{ x: 160 - side / 2, y: 120 - side / 2, width: side, height: side, motion }];
    const { vectors } = (await flowOf({ ...CASE_SIZE, motion: STILL, objects }, setting)).forward.dense();
    const centre = 2 * (120 * CASE_SIZE.width + 160);
    expect(Math.hypot(vectors[centre] - motion.x, vectors[centre + 1] - motion.y)).toBeLessThan(tolerance);
  });

  it('does not take fine grain that moves for noise', async () => {
    const [{ data }] = caseFrames({ ...HARD_CASES[0], picture: () => 128, noise: 5 }, 1);
    const moved = data.map((_, at) => data[at - 3 * 320 - 5] ?? 128);
    const { forward } = await computeFlow(
      { ...CASE_SIZE, data },
      { ...CASE_SIZE, data: moved },
      { backend: 'cpu', ...setting },
    );
    expect(medianMiss(forward, { x: 5, y: 3 })).toBeLessThan(0.1);
  });
});
