import { PassThrough, Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { probe, readFrames } from '../../lib/io/index.js';
import { scratchFolders } from '../support/cli.js';
import { bytesOf, drain, largestDifference, panningFrames, pixelsOf, y4mOf } from './fixtures.js';

const scratch = scratchFolders();
const frames = panningFrames(7, 9, 5);
const read = (content, options?) => drain(readFrames(scratch().write('a', content), options));

test.each([
  ['', [16, 126, 235], 4],
  [' C420jpeg XCOLORRANGE=FULL', [0, 128, 255], 4],
  [' C420mpeg2', [0, 126, 255], 4],
  [' C411', [16, 126, 235], 2],
  [' C422', [16, 126, 235], 4],
  [' C444', [16, 126, 235], 6],
  [' C444alpha', [16, 126, 235], 9],
  [' Cmono', [0, 128, 255], 0],
  [' Cmono XCOLORRANGE=LIMITED', [16, 126, 235], 0],
  [' C420p10', [64, 0, 248, 1, 172, 3], 8],
  [' Cmono16', [0, 0, 128, 128, 255, 255], 0],
])('an odd-sized stream with "%s" gives full-range luma', async (tags, luma, otherBytes) => {
  const frame = bytesOf(luma, new Uint8Array(otherBytes));
  const { items, error } = await read(bytesOf(`YUV4MPEG2 W3 H1 F25:1${tags}\nFRAME\n`, frame, 'FRAME Ip\n', frame));
  expect(error).toBeUndefined();
  expect(items.flatMap(({ data }) => [...data])).toEqual([0, 128, 255, 0, 128, 255]);
});

test('a stream may come in pieces of any size', async () => {
  const pieces = Array.from(y4mOf(frames), (byte) => Buffer.of(byte));
  expect(pixelsOf((await drain(readFrames(Readable.from(pieces)))).items)).toEqual(pixelsOf(frames));
});

test('a file of several megabytes gives every frame', async () => {
  const large = [1, 2, 3, 4, 5].map((seed) => ({
    width: 1001,
    height: 701,
    data: Buffer.alloc(1001 * 701, `frame ${seed}.`),
  }));
  const { items } = await read(y4mOf(large));
  expect(items.map(({ data }, index) => large[index].data.equals(data))).toEqual(large.map(() => true));
});

test('start, step and frames pick frames, and nothing past them is read', async () => {
  const { items, error } = await read(y4mOf(frames).subarray(0, -1), { start: 1, step: 2, frames: 3 });
  expect([pixelsOf(items), error]).toEqual([pixelsOf([frames[1], frames[3], frames[5]]), undefined]);
});

test.each([
  [{ width: 18, height: 20 }, [18, 20]],
  [{ width: 18 }, [18, 10]],
  [{ height: 15 }, [27, 15]],
  [{ shortSide: 10 }, [18, 10]],
])('resize %o', async (resize, [width, height]) => {
  const { items } = await read(y4mOf(frames), { resize, frames: 1 });
  expect(items).toMatchObject([{ width, height, format: 'gray', data: { length: width * height } }]);
});

test.each([
  [y4mOf(frames).subarray(0, -1), 6, /cut short in frame 6/],
  [bytesOf(y4mOf(frames), 'FRA'), 7, /cut short at frame 7/],
  [bytesOf(y4mOf(frames), y4mOf(panningFrames(1))), 7, /second Y4M stream starts at frame 7/],
  ['YUV4MPEG2 W8000 H8000\nFRAME\n', 0, /cut short in frame 0/],
  ['YUV4MPEG2 W99999 H1\n', 0, /its size is 99999×1/],
  ['YUV4MPEG2 W4\n', 0, /lacks a width or a height/],
  ['YUV4MPEG2 W4 H4 Cxyz\n', 0, /colour space "xyz"/],
  [`YUV4MPEG2 ${'X'.repeat(9000)}`, 0, /header is broken/],
])('broken stream %# gives its whole frames, then an error', async (content, count, message) => {
  const { items, error } = await read(content);
  expect(pixelsOf(items)).toEqual(pixelsOf(frames.slice(0, count)));
  expect(error).toMatch(message);
});

test('a signal ends the wait for a stalled stream', async () => {
  const stream = new PassThrough();
  stream.write(y4mOf(frames.slice(0, 1)));
  const controller = new AbortController();
  const reader = readFrames(stream, { signal: controller.signal });
  await reader.next();
  const waiting = reader.next();
  controller.abort(new Error('enough'));
  await expect(waiting).rejects.toThrow('enough');
});

test.each([
  { strat: 1 },
  { step: 0 },
  { resize: {} },
  { resize: { width: 8, shortSide: 8 } },
  { signal: 1 },
  { fps: 0 },
  { from: -1 },
  { from: 2, to: 1 },
  { hwaccel: '-i' },
  { format: 'bgr' },
])('the options %o are refused', async (options) => {
  expect((await read(y4mOf(frames), options)).error).toMatch(/^ERR_VALIDATION: options\./);
});

test.each([
  [{ fps: 5 }, [0, 2, 4, 6]],
  [{ fps: 3 }, [0, 3]],
  [{ fps: 4 }, [0, 2, 5]],
  [{ fps: 100 }, [0, 1, 2, 3, 4, 5, 6]],
  [{ from: 0.2, to: 0.4 }, [2, 3, 4]],
  [{ from: 0.15, step: 2 }, [2, 4, 6]],
  [{ from: 0.1, fps: 5, frames: 2 }, [1, 3]],
  [{ fps: 5, start: 2 }, [2, 4, 6]],
  [{ from: 9 }, []],
])('%o at 10 frames a second takes %j', async (options, indices) => {
  const { items, error } = await read(y4mOf(frames), options);
  expect([pixelsOf(items), error]).toEqual([pixelsOf(indices.map((index) => frames[index])), undefined]);
  expect(items.map(({ index, time }) => [index, time])).toEqual(indices.map((index) => [index, index / 10]));
});

test('a stream with no rate refuses a choice by time', async () => {
  expect((await read('YUV4MPEG2 W1 H1 Cmono\nFRAME\nx', { fps: 1 })).error).toMatch(/its frames have no times/);
});

test('rgb is made from the chroma planes', async () => {
  // Red, in BT.601 at limited range.
  const { items } = await read(bytesOf('YUV4MPEG2 W2 H2 C420\nFRAME\n', [81, 81, 81, 81, 90, 240]), { format: 'rgb' });
  expect(largestDifference(items[0].data, Array(4).fill([255, 0, 0]).flat())).toBeLessThanOrEqual(1);
});

test('probe gives the size, the rate and the length', async () => {
  expect(await probe(scratch().write('a', y4mOf(frames)))).toEqual({ width: 9, height: 5, rate: 10, length: 7 });
});
