import { afterEach, describe, expect, it, vi } from 'vitest';
import { usableInstructionSets } from '../../lib/addon/cpu.js';
import { sceneFrame, scenePair } from '../../lib/conformance/scenes.js';
import { type ComputeFlowOptions, computeFlow, createSession } from '../../lib/index.js';
import { digest, EVERY_SETTING, MAIN_SETTINGS, uniformField } from './helpers.js';

// Odd, so that rows end inside a vector, and tall enough for several bands at every level.
const SIZE = { width: 203, height: 541 };
const PAIR = scenePair({
  ...SIZE,
  motion: { x: 5.4, y: -9.2 },
  objects: [{ x: 40, y: 200, width: 90, height: 170, motion: { x: -14, y: 25 }, round: true }],
});
const EVERYTHING = {
  backend: 'cpu',
  cost: true,
  backward: true,
  hint: uniformField(203, 541, { x: 3, y: 3 }),
} as const;
const SETS = usableInstructionSets();

afterEach(() => vi.unstubAllEnvs());

describe.each(EVERY_SETTING)('$level, grid $grid', (setting) => {
  const run = (options: ComputeFlowOptions = {}) => computeFlow(...PAIR, { ...EVERYTHING, ...setting, ...options });

  it('gives the same bits with any number of threads', async () => {
    const alone = digest(await run({ threads: 1 }));
    for (const threads of [3, 16]) expect(digest(await run({ threads })), `${threads} threads`).toBe(alone);
  });

  it('gives the same bits with every instruction set that this machine has', async () => {
    const digests = new Set();
    for (const set of SETS) {
      vi.stubEnv('VK_OPTICAL_FLOW_SIMD', set);
      const result = await run();
      expect(result.device).toContain(`(${set})`);
      digests.add(digest(result));
    }
    expect(digests.size).toBe(1);
  });
});

it.each(MAIN_SETTINGS)('loads colour as gray at $level, on idle threads or beside busy ones', async (setting) => {
  const size = { width: 515, height: 301 };
  const grays = [0, 1, 2, 3].map((index) => sceneFrame({ ...size, motion: { x: 3, y: -2 } }, index));
  const colours = grays.map(({ data }) => ({
    ...size,
    data: new Uint8Array(data.length * 3).map((_, at) => data[Math.floor(at / 3)]),
  }));
  const digests = async (frames, threads) => {
    await using session = await createSession({ ...size, backend: 'cpu', threads, ...setting });
    return (await Promise.all(frames.slice(1).map((frame, index) => session.compute(frames[index], frame)))).map(
      digest,
    );
  };
  expect(await digests(colours, 4)).toEqual(await digests(grays, 1));
});

it('refuses an unknown instruction set', async () => {
  vi.stubEnv('VK_OPTICAL_FLOW_SIMD', 'sse9');
  await expect(computeFlow(...PAIR, { backend: 'cpu' })).rejects.toMatchObject({ field: 'VK_OPTICAL_FLOW_SIMD' });
});
