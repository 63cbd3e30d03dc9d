import { describe, expect, test } from 'vitest';
import { scenePair } from '../../lib/conformance/scenes.js';
import { computeFlow } from '../../lib/index.js';
import { driverMissing, useDriver } from '../support/driver.js';

const CHANNELS = { gray: 1, rgb: 3, bgr: 3, rgba: 4, bgra: 4, nv12: 1, i420: 1 };

/** The same picture in another layout, with junk in the padding and at an odd offset in its buffer. */
function repack({ width, height, data }, format, padding) {
  const channels = CHANNELS[format];
  const stride = width * channels + padding;
  const chroma = format === 'nv12' || format === 'i420' ? 2 * Math.ceil(stride / 2) * Math.ceil(height / 2) : 0;
  const packed = new Uint8Array(1 + stride * height + chroma)
    .fill(201)
    .subarray(1)
    .fill(128, stride * height);
  data.forEach((value, pixel) => {
    const start = Math.floor(pixel / width) * stride + (pixel % width) * channels;
    packed.fill(value, start, start + Math.min(channels, 3));
  });
  return { width, height, data: packed, format, stride };
}

function testEveryLayout(backend) {
  const pair = scenePair({ width: 97, height: 67, motion: { x: 3, y: -2 } });

  test.for(Object.keys(CHANNELS))('%s gives the flow that gray does, with and without padding', async (format) => {
    const expected = await computeFlow(...pair, { backend });
    for (const padding of [0, 7]) {
      const { forward } = await computeFlow(...pair.map((frame) => repack(frame, format, padding)), { backend });
      expect(forward.vectors).toEqual(expected.forward.vectors);
    }
  });

  test('an ImageData, a Buffer and shared memory work as they are, even mixed', async () => {
    const expected = await computeFlow(...pair, { backend });
    const { width, height } = pair[0];
    const imageData = {
      width,
      height,
      colorSpace: 'srgb',
      data: new Uint8ClampedArray(repack(pair[0], 'rgba', 0).data),
    };
    const shared = new Uint8Array(new SharedArrayBuffer(width * height));
    shared.set(pair[1].data);
    for (const data of [shared, Buffer.from(repack(pair[1], 'rgb', 0).data)]) {
      expect((await computeFlow(imageData, { width, height, data }, { backend })).forward.vectors).toEqual(
        expected.forward.vectors,
      );
    }
  });
}

describe('frame layouts on the CPU', () => testEveryLayout('cpu'));

describe.skipIf(driverMissing)('frame layouts on a GPU', () => {
  useDriver('rtx4090');
  testEveryLayout('nvidia');

  test.for([
    ['gray', 'gray'],
    ['i420', 'gray'],
    ['rgb', 'bgra'],
  ])('a large %s frame that is staged as %s by several threads arrives whole', async ([format, inputFormat]) => {
    const pair = scenePair({ width: 1201, height: 877, motion: { x: 3, y: -2 } });
    const expected = await computeFlow(...pair, { backend: 'cpu', level: 'fast' });
    const frames = pair.map((frame) => repack(frame, format, 5));
    const { forward } = await computeFlow(...frames, { backend: 'nvidia', level: 'fast', inputFormat });
    // The test driver runs the same estimator, and rounds to 32nds.
    expect(
      forward.vectors.findIndex((value, index) => !(Math.abs(value - expected.forward.vectors[index]) <= 1 / 64)),
    ).toBe(-1);
  });
});
