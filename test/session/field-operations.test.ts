import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sceneFrame, scenePair } from '../../lib/conformance/scenes.js';
import { GRIDS } from '../../lib/field/flow-field.js';
import { computeFlow, FlowField, occlusions, warp } from '../../lib/index.js';
import { hasOpenCv, python, scratchFolders } from '../support/cli.js';

const newScratch = scratchFolders();

/** A field whose cells have the vectors that `at` gives for their centres. */
function fieldOf(frameWidth, frameHeight, grid, at) {
  const [width, height] = [Math.ceil(frameWidth / grid), Math.ceil(frameHeight / grid)];
  const vectors = new Float32Array(width * height * 2);
  const centre = (cell) => cell * grid + (grid - 1) / 2;
  for (let cell = 0; cell < width * height; cell++) {
    vectors.set(at(centre(cell % width), centre(Math.floor(cell / width))), cell * 2);
  }
  return new FlowField({ width, height, grid, vectors, frameWidth, frameHeight });
}

const swirl = (x, y) => [5 * Math.sin(y / 9), 4 * Math.cos(x / 7)];
const counting = (length) => Uint8Array.from({ length }, (_, index) => (index * 37) % 251);
const transferAway = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] });

describe('sample', () => {
  test.for(GRIDS)('at grid %i, it follows a linear motion between the pixels', (grid) => {
    const field = fieldOf(40, 24, grid, (x, y) => [x / 2 + y, -y / 4]);
    expect(field.sample(10.25, 7.5)).toEqual({ x: 12.625, y: -1.875 });
  });

  test('at whole pixels it gives what dense() has, unknown cells included', () => {
    const side = fc.integer({ min: 1, max: 30 });
    const property = fc.property(side, side, fc.constantFrom(...GRIDS), (width, height, grid) => {
      const field = fieldOf(width, height, grid, (x, y) => (Math.floor(x + 3 * y) % 7 ? swirl(x, y) : [NaN, NaN]));
      const wrong = field.dense().vectors.findIndex((value, at) => {
        const sampled = field.sample((at >> 1) % width, Math.floor((at >> 1) / width))[at % 2 ? 'y' : 'x'];
        return Number.isNaN(value) ? !Number.isNaN(sampled) : !(Math.abs(sampled - value) < 1e-5);
      });
      expect(wrong).toBe(-1);
    });
    fc.assert(property, { seed: 1 });
  });

  test('outside the frame it gives the nearest edge, at NaN it gives NaN, and it takes only numbers', () => {
    const field = fieldOf(10, 6, 4, (x, y) => [x, y]);
    expect([field.sample(-50, 3), field.sample(Infinity, 99)]).toEqual([field.sample(0, 3), field.sample(9, 5)]);
    expect(field.sample(NaN, 1)).toEqual({ x: NaN, y: NaN });
    expect(() => field.sample(1, '2')).toThrow(/y must be a number/);
  });
});

describe('warp', () => {
  const row = { width: 4, height: 1, data: Uint8Array.of(0, 100, 200, 40) };

  test.for([
    [1, [100, 200, 40, 40]],
    [-0.25, [0, 75, 175, 80]],
    [-1e30, [0, 0, 0, 0]],
    [NaN, [0, 100, 200, 40]],
  ])('a motion of %d reads from there, with the edge repeated', async ([motion, expected]) => {
    const warped = await warp(
      row,
      fieldOf(4, 1, 2, () => [motion, 0]),
    );
    expect({ ...warped, data: [...warped.data] }).toEqual({ width: 4, height: 1, format: 'gray', data: expected });
  });

  test.for([
    ['gray', [[1, 1]]],
    ['bgr', [[3, 1]]],
    ['rgba', [[4, 1]]],
    [
      'nv12',
      [
        [1, 1],
        [2, 2],
      ],
    ],
    [
      'i420',
      [
        [1, 1],
        [1, 2],
        [1, 2],
      ],
    ],
  ])('every plane of a padded %s frame moves', async ([format, planes]) => {
    const [width, height] = [21, 37];
    const stride = width * planes[0][0] + 4;
    const data = counting(2 * stride * height);
    const expected = [];
    let start = 0;
    for (const [channels, step] of planes) {
      const [columns, rows] = [Math.ceil(width / step), Math.ceil(height / step)];
      const pitch = step === 1 ? stride : Math.ceil(stride / 2) * channels;
      for (let pixel = 0; pixel < columns * rows; pixel++) {
        const x = Math.min((pixel % columns) + 4 / step, columns - 1);
        const from = start + Math.max(Math.floor(pixel / columns) - 2 / step, 0) * pitch + x * channels;
        expected.push(...data.subarray(from, from + channels));
      }
      start += pitch * rows;
    }
    const warped = await warp(
      { width, height, data, format, stride },
      fieldOf(width, height, 4, () => [4, -2]),
    );
    expect([warped.format, [...warped.data]]).toEqual([format, expected]);
  });

  test.for(GRIDS)('a field at grid %i gives what its dense() gives, over many slices', async (grid) => {
    const [frame, field] = [{ width: 701, height: 403, data: counting(701 * 403 * 4) }, fieldOf(701, 403, grid, swirl)];
    const [coarse, dense] = await Promise.all([warp(frame, field), warp(frame, field.dense())]);
    expect(Buffer.compare(coarse.data, dense.data)).toBe(0);
  });

  test('refuses a frame of another size, and one that is transferred while it is copied', async () => {
    await expect(warp(row, fieldOf(5, 1, 1, swirl))).rejects.toThrow(/frame must be 5×1, the size of the field's/);
    await expect(warp(row, {})).rejects.toThrow(/field must be a FlowField/);
    const large = { width: 1024, height: 1024, data: new Uint8Array(3 * 2 ** 20) };
    const pending = warp(large, fieldOf(1024, 1024, 8, swirl));
    transferAway(large.data);
    await expect(pending).rejects.toMatchObject({ code: 'ERR_VALIDATION', field: 'frame.data' });
  });
});

describe('occlusions', () => {
  const uniform = (grid, x) => fieldOf(16, 1, grid, () => [x, 0]);
  const marks = async (...fields) =>
    [...(await occlusions(...fields))].map((byte) => ({ 0: '.', 255: '#' })[byte]).join('');

  test.for([
    ['points that leave', uniform(1, 3), uniform(1, -3), '.............###'],
    ['cells whose centres leave', uniform(4, -3), uniform(4, 3), '#...'],
    ['noise at the edge', uniform(1, -0.1), uniform(1, 0), '................'],
    ['a miss of 0.7 pixels', uniform(4, 0), uniform(8, 0.7), '....'],
    ['a miss of 0.8 pixels', uniform(4, 0), uniform(8, 0.8), '####'],
    ['a miss of 1 pixel in 10', uniform(4, 10), uniform(2, -9), '.###'],
    ['an unknown vector', uniform(8, NaN), uniform(8, 0), '##'],
    ['an unknown way back', uniform(2, 2), fieldOf(16, 1, 2, (x) => [x === 6.5 ? NaN : -2, 0]), '..#....#'],
  ])('with %s', async ([, forward, backward, expected]) => {
    expect(await marks(forward, backward)).toBe(expected);
  });

  test('marks the background that an object covers, and little else', async () => {
    const objects = [{ x: 40, y: 24, width: 48, height: 48, motion: { x: 12, y: 0 } }];
    const pair = scenePair({ width: 160, height: 96, motion: { x: 0, y: 0 }, objects });
    const { forward, backward } = await computeFlow(...pair, { backend: 'cpu', grid: 1, backward: true });
    const mask = await occlusions(forward, backward);
    const covered = mask.filter((_, at) => at % 160 >= 88 && at % 160 < 100 && at >= 24 * 160 && at < 72 * 160);
    const count = (bytes) => bytes.filter(Boolean).length;
    expect(count(covered) / covered.length).toBeGreaterThan(0.7);
    expect((count(mask) - count(covered)) / mask.length).toBeLessThan(0.05);
  });

  test('refuses a missing field, and fields of different frames', async () => {
    await expect(occlusions(uniform(4, 0), undefined)).rejects.toThrow(/backward must be a FlowField/);
    await expect(occlusions(uniform(4, 0), fieldOf(15, 1, 4, swirl))).rejects.toThrow(/for 16×1 frames/);
  });
});

test.skipIf(!hasOpenCv())("sample, warp and occlusions agree with OpenCV's resize and remap", async () => {
  const [width, height] = [96, 64];
  const gray = sceneFrame({ width, height, motion: { x: 0, y: 0 } }, 0).data;
  const data = Uint8Array.from({ length: gray.length * 3 }, (_, at) => gray[Math.floor(at / 3)] / (1 + (at % 3)));
  const forward = fieldOf(width, height, 4, swirl);
  const backward = fieldOf(width, height, 2, (x, y) => swirl(x, y).map((part) => -part));
  const scratch = newScratch();
  const files = {
    frame: data,
    forward: forward.vectors,
    backward: backward.vectors,
    warped: (await warp({ width, height, data }, forward)).data,
    mask: await occlusions(forward.dense(), backward),
  };
  for (const [name, array] of Object.entries(files)) scratch.write(name, array);
  const { levels, marked, otherMarks, sampled } = python(
    scratch.root,
    `
def field(name, grid): return cv2.resize(np.fromfile(name, 'f4').reshape(64 // grid, -1, 2), (96, 64))
def picture(name): return np.fromfile(name, 'u1').reshape(64, 96, -1)
def pull(image, to): return cv2.remap(image, to, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
there = field('forward', 4)
to = there + np.dstack(np.meshgrid(np.arange(96), np.arange(64))).astype('f4')
back = pull(np.fromfile('backward', 'f4').reshape(32, 48, 2), (to + 0.5) / 2 - 0.5)
hidden = ((there + back) ** 2).sum(2) >= 0.01 * (there ** 2 + back ** 2).sum(2) + 0.5
hidden |= ((to <= -0.5) | (to >= [95.5, 63.5])).any(2)
result = dict(levels=int(cv2.absdiff(pull(picture('frame'), to), picture('warped')).max()), marked=hidden.mean(),
  otherMarks=(hidden != (picture('mask')[..., 0] > 0)).mean(), sampled=pull(there, np.float32([[[30.25, 20.75]]]))[0, 0].tolist())`,
  );
  // OpenCV rounds positions to 32nds of a pixel.
  expect(levels).toBeLessThanOrEqual(2);
  expect(otherMarks).toBeLessThan(0.005);
  expect(Math.min(marked, 1 - marked)).toBeGreaterThan(0.1);
  expect(Object.values(forward.sample(30.25, 20.75))).toEqual(sampled.map((part) => expect.closeTo(part, 4)));
});
