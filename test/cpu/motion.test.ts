import { describe, expect, it } from 'vitest';
import { type Scene, sceneFrame, scenePair, sceneTruth } from '../../lib/conformance/scenes.js';
import { computeFlow } from '../../lib/index.js';
import { compare } from '../../lib/io/index.js';
import { EVERY_SETTING, flowOf, MAIN_SETTINGS, medianMiss, middle } from './helpers.js';

const SIZE = { width: 320, height: 240 };

describe.each(EVERY_SETTING)('$level, grid $grid', (setting) => {
  it.each([
    { x: 12, y: -5, tolerance: 1 / 64 },
    { x: 0.3, y: -1.6, tolerance: 1 / 25 },
    { x: 110, y: -20, tolerance: 1 / 25 },
    { x: -30, y: 100, tolerance: 1 / 25 },
  ])('finds a shift of ($x, $y)', async ({ x, y, tolerance }) => {
    const { forward } = await flowOf({ ...SIZE, motion: { x, y } }, setting);
    expect(medianMiss(forward, { x, y })).toBeLessThan(tolerance);
  });
});

it('stays within 1/32 pixel where it solves at a quarter of the size', async () => {
  const motion = { x: 12, y: -5 };
  const { forward } = await flowOf({ width: 640, height: 480, motion }, { level: 'fast', grid: 4 });
  expect(medianMiss(forward, motion)).toBeLessThan(1 / 32);
});

it.each(MAIN_SETTINGS)('finds a shift at $level in a frame that is large enough for huge pages', async (setting) => {
  const motion = { x: 12, y: -5 };
  const { forward } = await flowOf({ width: 1281, height: 721, motion }, { backward: true, ...setting });
  expect(medianMiss(forward, motion)).toBeLessThan(1 / 32);
});

describe('slow', () => {
  const SLOW = { backend: 'cpu', level: 'slow', grid: 1 } as const;

  it('does not slide far along slanted edges', async () => {
    const draw = (shift: number) => {
      const data = new Uint8Array(320 * 240).map((_, at) => {
        const across = (at % 320) - shift + Math.floor(at / 320) * 0.07;
        return 90 + 30 * Math.tanh(6 * Math.sin(across / 9)) + 30 * Math.tanh(9 * Math.sin(across / 23.7));
      });
      // An object with a motion of its own, so that no single shift explains the frame.
      const [skin] = scenePair({ ...SIZE, motion: { x: 0, y: 0 } });
      for (let y = 0; y < 240; y++)
        data.set(skin.data.subarray(y * 320 + 20 + 3 * Math.sign(shift), y * 320 + 200), y * 320);
      return { ...SIZE, data };
    };
    const { vectors } = (await computeFlow(draw(0), draw(3.4), SLOW)).forward;
    const along = vectors.filter((_, index) => index % 2 === 1 && (index >> 1) % 320 > 220).map(Math.abs);
    // The edges fall on the same fraction of a pixel every 14 rows, and the nearest such match is allowed.
    expect(middle(along)).toBeLessThan(14);
  });

  it('gives the background its own motion where an object is about to hide it', async () => {
    const object = { x: 100, y: 60, width: 100, height: 120, motion: { x: 14, y: 0 } };
    const scene = { ...SIZE, motion: { x: -2, y: 1 }, objects: [object] };
    const [first, second] = [0, 1].map((index) => {
      const { data } = sceneFrame(scene, index);
      const truth = sceneTruth(scene, index).vectors;
      return { ...SIZE, data: data.map((gray, at) => gray * 0.4 + (truth[2 * at] > 0 ? 150 : 0)) };
    });
    // The hidden strip alone is 2.5% of the frame.
    expect(compare((await computeFlow(first, second, SLOW)).forward, sceneTruth(scene)).outlierRate).toBeLessThan(
      0.008,
    );
  });
});

describe.each(MAIN_SETTINGS)('$level, grid $grid', (setting) => {
  it('gives no motion for identical frames, textured or blank', async () => {
    const [textured] = scenePair({ ...SIZE, motion: { x: 0, y: 0 } });
    for (const frame of [textured, { ...SIZE, data: new Uint8Array(320 * 240).fill(200) }]) {
      const { forward } = await computeFlow(frame, frame, { backend: 'cpu', ...setting });
      expect(forward.vectors.reduce((most, value) => Math.max(most, Math.abs(value)), 0)).toBeLessThan(1 / 32);
    }
  });

  it('tells an object from its background', async () => {
    const object = { x: 90, y: 60, width: 120, height: 110, motion: { x: -18, y: 9 }, round: true };
    const scene: Scene = { ...SIZE, motion: { x: 4, y: 1 }, objects: [object] };
    const { outlierRate } = compare((await flowOf(scene, setting)).forward, sceneTruth(scene));
    // The object covers 13% of the frame.
    expect(outlierRate).toBeLessThan(0.05);
  });

  it('carries the motion over to pixels that leave the frame', async () => {
    const scene = { ...SIZE, motion: { x: 48, y: 0 } };
    expect(compare((await flowOf(scene, setting)).forward, sceneTruth(scene)).outlierRate).toBeLessThan(0.02);
  });

  it("is not held back by the frame's edge, which matches itself", async () => {
    const scene = { ...SIZE, motion: { x: -50, y: 60 }, seed: 0 };
    expect(compare((await flowOf(scene, setting)).forward, sceneTruth(scene)).endPointError).toBeLessThan(0.1);
  });

  it('is not misled by a change of light', async () => {
    const scene = { ...SIZE, motion: { x: 7, y: 3 } };
    const [first, second] = scenePair(scene);
    const dimmed = { ...second, data: second.data.map((gray) => gray * 0.7 + 10) };
    const { forward } = await computeFlow(first, dimmed, { backend: 'cpu', ...setting });
    expect(compare(forward, sceneTruth(scene)).endPointError).toBeLessThan(0.6);
  });
});
