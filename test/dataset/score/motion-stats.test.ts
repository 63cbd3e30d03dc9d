import { describe, expect, it } from 'vitest';
import { FlowField, type Grid, motionStats } from '../../../lib/index.js';

type Motion = (x: number, y: number) => [number, number];

/** A field of 40 by 30 cells. Places are in pixels from the centre. */
function fieldOf(motion: Motion, grid: Grid = 4): FlowField {
  const vectors = new Float32Array(2 * 40 * 30);
  for (let at = 0; at < 40 * 30; at++) {
    vectors.set(motion(((at % 40) - 19.5) * grid, (Math.floor(at / 40) - 14.5) * grid), 2 * at);
  }
  return new FlowField({ width: 40, height: 30, grid, vectors });
}

describe('motionStats', () => {
  it.each([1, 4, 8] as const)('gives the figures of a pan at grid %i', (grid) => {
    const stats = motionStats(fieldOf(() => [3, -4], grid));
    expect(stats).toEqual({ mean: 5, meanAbs: 3.5, top5: 5, relative: 5 / (50 * grid), camera: 5, subject: 0 });
  });

  it('takes zoom and roll for the camera, and a subject of 40% for the subject', () => {
    const camera: Motion = (x, y) => [1 + 0.03 * x - 0.02 * y, 0.02 * x + 0.03 * y];
    const alone = motionStats(fieldOf(camera));
    expect(alone.camera).toBeCloseTo(alone.mean, 4);
    expect(alone.subject).toBeCloseTo(0, 4);
    const both = motionStats(fieldOf((x, y) => [camera(x, y)[0], camera(x, y)[1] + (x > 16 ? 10 : 0)]));
    expect(both.camera).toBeCloseTo(alone.camera, 4);
    expect(both.subject).toBeCloseTo(4, 4);
  });

  it('averages the longest 5%', () => {
    // One column is 2.5% of the cells.
    expect(motionStats(fieldOf((x) => [x > 76 ? 9 : 1, 0])).top5).toBe(5);
  });

  it('leaves out unknown vectors', () => {
    expect(motionStats(fieldOf((x) => (x < 60 ? [NaN, NaN] : [0, 2])))).toMatchObject({ mean: 2, camera: 2 });
    expect(Object.values(motionStats(fieldOf(() => [NaN, 0])))).toEqual(Array(6).fill(NaN));
  });

  it('takes a single cell, and refuses what is no field', () => {
    const single = new FlowField({ width: 1, height: 1, vectors: Float32Array.of(0, 2) });
    expect(motionStats(single)).toMatchObject({ mean: 2, top5: 2, camera: 2, subject: 0 });
    expect(() => motionStats({} as FlowField)).toThrow('a FlowField');
  });
});
