import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { INSTRUCTION_SETS } from '../../lib/addon/cpu.js';
import { MAX_FRAME_SIDE } from '../../lib/field/frame.js';
import { createSession, FlowField, type FlowSettings } from '../../lib/index.js';
import { digest, EVERY_SETTING, MAIN_SETTINGS } from './helpers.js';

const WILD = [Number.NaN, Infinity, -Infinity, 3e38, -1e9, 16383, -200, 1e-42, 0, 2.5];

function noise(width: number, height: number, seed: number) {
  const data = new Uint8Array(width * height).map((_, index) => Math.imul(index + seed, index * 0x9e3779b1) >>> 24);
  return { width, height, data };
}

/** Runs unrelated noise with a wild hint, checks the maps, and returns their digest. */
async function runNoise(width: number, height: number, settings: FlowSettings): Promise<string> {
  const session = await createSession({
    width,
    height,
    backend: 'cpu',
    cost: true,
    backward: true,
    hintGrid: 8,
    ...settings,
  });
  const [columns, rows] = [Math.ceil(width / 8), Math.ceil(height / 8)];
  const vectors = new Float32Array(columns * rows * 2).map(
    (_, index) => WILD[(index * index + (index >> 3)) % WILD.length],
  );
  const hint = new FlowField({
    width: columns,
    height: rows,
    grid: 8,
    vectors,
    frameWidth: width,
    frameHeight: height,
  });
  await session.compute(noise(width, height, 1), noise(width, height, 2), { hint });
  const result = await session.compute(noise(width, height, 2), noise(width, height, 3), { temporalHints: true });
  await session.close();
  expect(result.forward.vectors.every(Number.isFinite)).toBe(true);
  expect(result.backward?.vectors.every(Number.isFinite)).toBe(true);
  return digest(result);
}

afterEach(() => vi.unstubAllEnvs());

it('gives finite flow at any small size, the same with every instruction set', async () => {
  const side = fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 270 }));
  const property = fc.asyncProperty(side, side, fc.constantFrom(...EVERY_SETTING), async (width, height, setting) => {
    const digests = new Set();
    for (const [index, set] of INSTRUCTION_SETS.entries()) {
      vi.stubEnv('VK_OPTICAL_FLOW_SIMD', set);
      digests.add(await runNoise(width, height, { ...setting, threads: index + 1 }));
    }
    expect(digests.size).toBe(1);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

describe.each(MAIN_SETTINGS)('$level, grid $grid', (setting) => {
  it.each([
    [1, 1],
    [MAX_FRAME_SIDE, 1],
    [1, MAX_FRAME_SIDE],
    [MAX_FRAME_SIDE, 25],
    [25, MAX_FRAME_SIDE],
  ])('gives finite flow at %d×%d', async (width, height) => {
    await runNoise(width, height, setting);
  });
});
