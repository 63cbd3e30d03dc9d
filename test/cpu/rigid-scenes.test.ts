import { afterEach, expect, it, vi } from 'vitest';
import { usableInstructionSets } from '../../lib/addon/cpu.js';
import { sceneFrame } from '../../lib/conformance/scenes.js';
import { computeFlow } from '../../lib/index.js';
import { digest } from './helpers.js';

const SIZE = { width: 403, height: 301 };
const SLOW = { backend: 'cpu', level: 'slow', grid: 1 } as const;
const FOCAL_LENGTH = 300;
const SKIN = sceneFrame({ width: 600, height: 600, motion: { x: 0, y: 0 } }, 0).data;

function textured(x, y) {
  const [left, top] = [Math.floor(x), Math.floor(y)];
  const at = (right, down) => SKIN[((top + down + 6000) % 600) * 600 + ((left + right + 6000) % 600)];
  const row = (down) => at(0, down) + (at(1, down) - at(0, down)) * (x - left);
  return row(0) + (row(1) - row(0)) * (y - top);
}

/** A floor one unit below the camera, and a wall eight units ahead. `paint` gives the gray of a point in space. */
function room(move, paint) {
  const pointAt = (at, camera) => {
    const x = ((at % SIZE.width) - 201) / FOCAL_LENGTH;
    const y = (Math.floor(at / SIZE.width) - 100) / FOCAL_LENGTH;
    const depth = Math.min(8 - camera.z, y > 0 ? 1 / y : Number.POSITIVE_INFINITY);
    return { x: camera.x + x * depth, y: y * depth, z: camera.z + depth };
  };
  const frame = (camera) => ({
    ...SIZE,
    data: new Uint8Array(SIZE.width * SIZE.height).map((_, at) => paint(pointAt(at, camera)) + 0.5),
  });
  const start = { x: 0, z: 0 };
  const meanError = ({ vectors }, isJudged) => {
    const errors = [];
    for (let at = 0; at < vectors.length / 2; at++) {
      const point = pointAt(at, start);
      const x = 201 + (FOCAL_LENGTH * (point.x - move.x)) / (point.z - move.z);
      const y = 100 + (FOCAL_LENGTH * point.y) / (point.z - move.z);
      const found = { x: (at % SIZE.width) + vectors[2 * at], y: Math.floor(at / SIZE.width) + vectors[2 * at + 1] };
      if (isJudged(point, { x, y })) errors.push(Math.hypot(found.x - x, found.y - y));
    }
    return errors.reduce((sum, error) => sum + error) / errors.length;
  };
  return { frames: [frame(start), frame(move)], meanError };
}

const everywhere = ({ x, y, z }) => textured(x * 60, (y - z) * 40);

afterEach(() => vi.unstubAllEnvs());

it('follows the perspective of a floor out of the frame', async () => {
  const { frames, meanError } = room({ x: 0, z: 0.18 }, everywhere);
  const { forward } = await computeFlow(...frames, SLOW);
  // The floor moves by about 25 pixels there, and an affine motion would be off by 4.
  expect(meanError(forward, (_, target) => target.y > SIZE.height)).toBeLessThan(2.5);
});

it('finds the motion along stripes from the motion of the rest', async () => {
  const isStriped = ({ x, z }) => z < 4 && Math.abs(x) < 0.7;
  const paint = (point) => (isStriped(point) ? 128 + 60 * Math.sin(30 * (point.x - point.z / 3)) : everywhere(point));
  const { frames, meanError } = room({ x: 0.04, z: 0 }, paint);
  expect(meanError((await computeFlow(...frames, SLOW)).forward, isStriped)).toBeLessThan(0.2);
});

it('gives the same bits with any instruction set and number of threads', async () => {
  const { frames } = room({ x: 0.05, z: 0.2 }, everywhere);
  const digests = new Set();
  for (const [index, set] of usableInstructionSets().entries()) {
    vi.stubEnv('VK_OPTICAL_FLOW_SIMD', set);
    for (const threads of [1, 3 + index]) {
      digests.add(digest(await computeFlow(...frames, { ...SLOW, backward: true, cost: true, threads })));
    }
  }
  expect(digests.size).toBe(1);
});
