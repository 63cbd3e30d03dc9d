import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { probe, readFrame, readFrames } from '../../lib/io/index.js';
import { ffmpeg, hasFfmpeg, scratchFolders } from '../support/cli.js';
import { bytesOf, drain, largestDifference, panningFrames, pgmOf, pixelsOf } from './fixtures.js';
import { tiffOf } from './tiff-files.js';

const scratch = scratchFolders();
const [width, height] = [32, 24];
const frames = panningFrames(6, width, height);
const small = (side, tags?) => ({ width: side, height: side, data: new Uint8Array(side * side), tags });
const described = (pages, text) => [{ ...pages[0], tags: { 270: text } }, ...pages.slice(1)];

/** An animation of these frames, each shown for 40 ms. */
function animation(pictures, channels = 1) {
  const raw = { width, height: height * pictures.length, channels, pageHeight: height };
  return sharp(bytesOf(...pictures.map(({ data }) => data)), { raw });
}
const webpOf = (pictures) =>
  animation(pictures)
    .webp({ lossless: true, effort: 0, delay: pictures.map(() => 40) })
    .toBuffer();

async function read(path, options = {}) {
  const notices = [];
  const { items, error } = await drain(
    readFrames(path, { format: 'gray', onNotice: (text) => notices.push(text), ...options }),
  );
  return { pixels: pixelsOf(items), error, notices };
}

/** One directory, followed by the data of every frame. */
function contiguous(count) {
  const [page] = described(frames, `ImageJ=1.53\nimages=${count}\n`);
  const data = bytesOf(...frames.map((frame) => frame.data));
  return tiffOf([{ ...page, data, tags: { ...page.tags, 279: width * height } }]);
}

describe.each([
  ['a.tif', (pictures) => tiffOf(pictures)],
  ['big.tif', (pictures) => tiffOf(pictures, { isBig: true, isBigEndian: true, deflates: true })],
  [
    'tiles.tif',
    (pictures) =>
      animation(pictures).tiff({ tile: true, tileWidth: 16, tileHeight: 16, compression: 'lzw' }).toBuffer(),
  ],
  ['a.webp', webpOf],
  ['a.pgm', (pictures) => bytesOf(...pictures.flatMap((picture) => [pgmOf(picture), '\n']))],
])('%s with many frames', (name, make) => {
  test('is a clip', async () => {
    const path = scratch().write(name, await make(frames));
    expect(await read(path)).toEqual({ pixels: pixelsOf(frames), notices: [] });
    expect((await read(path, { start: 3, step: 2 })).pixels).toEqual(pixelsOf([frames[3], frames[5]]));
    expect(await probe(path)).toMatchObject({ width, height, length: 6 });
  });

  test('is not one frame', async () => {
    await expect(readFrame(await make(frames))).rejects.toThrow(/holds several frames/);
  });

  test('is joined with the others in its folder', async () => {
    const dir = scratch();
    dir.write(`9_${name}`, await make(frames.slice(0, 2)));
    dir.write(`10_${name}`, await make(frames.slice(2)));
    expect(await read(dir.root)).toEqual({ pixels: pixelsOf(frames), notices: [expect.stringMatching(/joined/)] });
    expect((await read(dir.root, { start: 3 })).pixels).toEqual(pixelsOf(frames.slice(3)));
    expect((await probe(dir.root)).length).toBe(6);
  });

  test('is an error where it is cut, after the frames before', async () => {
    const whole = await make(frames);
    const { pixels, error } = await read(scratch().write(name, whole.subarray(0, whole.length * 0.6)));
    expect(pixels).toEqual(pixelsOf(frames.slice(0, 3)));
    expect(error).toMatch(/^ERR_INPUT.*cut short.*frame 3/);
  });
});

describe('TIFF', () => {
  const readTiff = (bytes, options?) => read(scratch().write('a.tif', bytes), options);

  test('marked thumbnails are not frames', async () => {
    const pages = frames.flatMap((frame) => [frame, small(8, { 254: 1 })]);
    expect(await readTiff(tiffOf(pages))).toEqual({ pixels: pixelsOf(frames), notices: [] });
    expect(pixelsOf([await readFrame(tiffOf([small(8, { 254: 1 }), frames[0]]))])).toEqual(pixelsOf([frames[0]]));
  });

  test('an unmarked pyramid is one image, with a notice', async () => {
    const notices = [];
    const picture = await readFrame(tiffOf([frames[0], small(12), small(6)]), {
      onNotice: (text) => notices.push(text),
    });
    expect(pixelsOf([picture])).toEqual(pixelsOf([frames[0]]));
    expect(notices).toEqual([expect.stringMatching(/left out 2 of its pages/)]);
  });

  test('pages of another size are frames, which only a fixed size allows', async () => {
    const bytes = tiffOf([frames[0], frames[1], small(8), small(8)]);
    expect((await readTiff(bytes)).error).toMatch(/frame 2 is 8×8/);
    expect((await readTiff(bytes, { resize: { width: 16, height: 12 } })).pixels).toHaveLength(4);
  });

  test("ImageJ's stack with one directory is read to its end", async () => {
    expect(await readTiff(contiguous(6))).toEqual({ pixels: pixelsOf(frames), notices: [] });
    expect((await readTiff(contiguous(9))).error).toMatch(/cut short at frame 6/);
  });

  test.each([
    'ImageJ=1.53\nimages=6\nchannels=2\nframes=3\n',
    '<Pixels DimensionOrder="XYCZT" SizeC="2" SizeT="3" SizeZ="1">',
  ])('channels that take turns are read one at a time: %j', async (text) => {
    const bytes = tiffOf(described(frames, text));
    expect((await readTiff(bytes)).error).toMatch(/2 channels or slices; choose one with --step 2/);
    expect((await readTiff(bytes, { start: 1, step: 2 })).pixels).toEqual(pixelsOf([frames[1], frames[3], frames[5]]));
  });

  test('a chain of pages that loops ends', async () => {
    const bytes = tiffOf(frames.slice(0, 2));
    bytes.copy(bytes, bytes.length - 4, 4, 8);
    expect(await readTiff(bytes)).toMatchObject({
      pixels: pixelsOf(frames.slice(0, 2)),
      error: expect.stringMatching(/broken/),
    });
  });

  test('the first stack of a folder may have no number', async () => {
    const dir = scratch();
    for (const [at, name] of ['run.ome.tif', 'run_1.ome.tif', 'run_2.ome.tif'].entries()) {
      dir.write(name, tiffOf(frames.slice(2 * at, 2 * at + 2)));
    }
    expect((await read(dir.root)).pixels).toEqual(pixelsOf(frames));
  });
});

describe('WebP', () => {
  test('frames have times', async () => {
    const path = scratch().write('a.webp', await webpOf(frames));
    const { items } = await drain(readFrames(path, { from: 0.08, fps: 12.5 }));
    expect(items.map(({ index, time }) => [index, time])).toEqual([
      [2, expect.closeTo(0.08)],
      [4, expect.closeTo(0.16)],
    ]);
  });

  test.each([{ lossless: true }, { lossless: true, minSize: true }, { minSize: true }])(
    'frames that change only a part are drawn as sharp draws them, with %j',
    async (options) => {
      const pictures = frames.map((_, index) => {
        const pixels = Array.from(frames[0].data, (level, at) => {
          const isSprite = Math.abs((at % width) - 4 * index - 4) < 4 && Math.abs(at / width - 12) < 5;
          return isSprite ? [200, 40 * index, 9, index % 2 ? 128 : 255] : [level, level, level, index < 3 ? 255 : 0];
        });
        return { data: pixels.flat() };
      });
      const bytes = await animation(pictures, 4).webp(options).toBuffer();
      const path = scratch().write('a.webp', bytes);
      const { items } = await drain(readFrames(path, { start: 1 }));
      expect(items).toHaveLength(5);
      for (const { index, data } of items) {
        const theirs = await sharp(bytes, { page: index }).raw().toBuffer();
        const differences = data.map((level, at) => {
          const pixel = 4 * Math.floor(at / 3);
          return theirs[pixel + 3] === 0 ? 0 : Math.abs(level - theirs[pixel + (at % 3)]);
        });
        expect(Math.max(...differences)).toBeLessThanOrEqual(1);
      }
    },
  );
});

test.skipIf(!hasFfmpeg()).each([
  ['gif', '-pix_fmt gray'],
  ['png', '-f apng'],
])('an animated %s is not one frame, alone or in a folder', async (type, options) => {
  const dir = scratch();
  dir.write('all.pgm', bytesOf(...frames.slice(0, 3).map(pgmOf)));
  ffmpeg(dir.root, `-f pgm_pipe -i all.pgm ${options} a.${type}`);
  const bytes = dir.read(`a.${type}`);
  await expect(readFrame(bytes)).rejects.toThrow(/holds several frames/);
  for (const number of [1, 2]) dir.write(`folder/${number}.${type}`, bytes);
  const { items } = await drain(readFrames(dir.path('folder'), { format: 'gray' }));
  expect(items.map(({ data, index }) => largestDifference(data, frames[index % 3].data))).toEqual([0, 0, 0, 0, 0, 0]);
});
