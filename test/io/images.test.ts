import { readdirSync } from 'node:fs';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { readFlow, readFrame, writeFlow } from '../../lib/io/index.js';
import { ffmpeg, hasFfmpeg, hasOpenCv, hasSamples, python, SAMPLES, scratchFolders } from '../support/cli.js';
import { bytesOf, largestDifference, lopsidedField, panningFrames, pgmOf, pixelsOf } from './fixtures.js';

const scratch = scratchFolders();
const [frame] = panningFrames(1, 33, 17);
const source = () => sharp(frame.data, { raw: { width: 33, height: 17, channels: 1 } });

function asRgb({ data, format }) {
  return format === 'rgb' ? data : Uint8Array.from({ length: 3 * data.length }, (_, i) => data[Math.floor(i / 3)]);
}

describe('PNM', () => {
  test.each([
    ['P1\n3 1\n010', 'gray', [255, 0, 255]],
    ['P2 # a note\n3 1 #\n4\n0 2\n\n4', 'gray', [0, 128, 255]],
    ['P3\r\n1 1\r\n255\r\n1 2 3\r\n', 'rgb', [1, 2, 3]],
    ['P4\n2 2\n\x80\x40', 'gray', [0, 255, 255, 0]],
    ['P5\n2 1\n255\n\n ', 'gray', [10, 32]],
    ['P5\r\n2 1\r\n255\r\nAB', 'gray', [65, 66]],
    ['P5\n2 1\n255\r\nA', 'gray', [10, 65]],
    ['P5 3 1 15 \0\x05\x0f', 'gray', [0, 85, 255]],
    ['P5 2 1 1023\n\x02\0\x03\xff', 'gray', [128, 255]],
    ['P6 1 1 65535\n\x01\x01\x80\x80\xff\xff\n', 'rgb', [1, 128, 255]],
  ])('%j', async (content, format, pixels) => {
    const picture = await readFrame(scratch().write('a', bytesOf(content)));
    expect([picture.format, [...picture.data]]).toEqual([format, pixels]);
  });

  test.each([
    ['P5\n8000 8000\n255\n', /cut short: 8000×8000 needs/],
    ['P2\n8000 8000\n255\n1', /cut short/],
    ['P6\n99999 2\n255\n', /its size is 99999×2/],
    ['P5\n1 1\n0\nA', /maximum value is 0/],
    ['P2\n2 1\n9\n1 x', /a sample is missing/],
    ['P2 1 1 9 1\nP2 1 1 9 2', /several images/],
    ['P7\nWIDTH 1\nHEIGHT 1\nDEPTH 1\nMAXVAL 255\nENDHDR\nA'.repeat(2), /several images/],
    ['P5\n# and nothing else', /the width is missing/],
  ])('%j is refused', async (content, message) => {
    await expect(readFrame(scratch().write('a.pgm', content))).rejects.toThrow(message);
  });
});

describe('an image gives the pixels of a clean one', () => {
  test.each([
    ['gray PNG', () => source().toColourspace('b-w').png()],
    ['16-bit gray PNG', () => source().toColourspace('grey16').png()],
    ['16-bit RGB PNG', () => source().toColourspace('rgb16').png()],
    ['half-transparent PNG', () => source().ensureAlpha(0.5).png()],
    ['interlaced PNG', () => source().png({ progressive: true })],
    ['TIFF', () => source().tiff({ compression: 'lzw' })],
    ['lossless WebP', () => source().webp({ lossless: true })],
  ])('%s, under a misleading name', async (_, make) => {
    const picture = await readFrame(scratch().write('a.JPG', await make().toBuffer()));
    expect([picture.width, picture.height]).toEqual([33, 17]);
    expect(largestDifference(asRgb(picture), asRgb(frame))).toBe(0);
  });

  test('EXIF orientation is applied', async () => {
    const lying = await source().rotate(270).png().toBuffer();
    const tagged = await sharp(lying).withMetadata({ orientation: 6 }).jpeg({ quality: 100 }).toBuffer();
    const picture = await readFrame(scratch().write('a.jpg', tagged));
    expect([picture.width, picture.height]).toEqual([33, 17]);
    expect(largestDifference(asRgb(picture), asRgb(frame))).toBeLessThanOrEqual(2);
  });

  test.skipIf(!hasFfmpeg()).each(['bmp', 'tga', 'dpx', 'pam'])('%s, with a name like a pattern', async (type) => {
    const dir = scratch();
    dir.write('a.pgm', pgmOf(frame));
    const bytes = ffmpeg(dir.root, `-i a.pgm -vf format=rgb24 -c:v ${type === 'tga' ? 'targa' : type} -f image2pipe -`);
    const picture = await readFrame(dir.write(`-%d*.${type}`, bytes));
    expect(largestDifference(picture.data, asRgb(frame))).toBe(0);
    if (type !== 'tga') expect(await readFrame(bytes)).toEqual(picture);
  });

  test.skipIf(!hasOpenCv())('a TIFF of floats from 0 to 1', async () => {
    const dir = scratch();
    dir.write('a.pgm', pgmOf(frame));
    python(dir.root, "cv2.imwrite('a.tif', cv2.imread('a.pgm', 0).astype('f4') / 255)");
    expect(largestDifference(asRgb(await readFrame(dir.path('a.tif'))), asRgb(frame))).toBeLessThanOrEqual(1);
  });
});

describe('bytes in place of a path', () => {
  test('give the same frame, and are left as they were', async () => {
    const file = bytesOf('..P5 2 1 1023\n\x02\0\x03\xff');
    const view = new Uint8Array(file).subarray(2);
    expect([...(await readFrame(view)).data]).toEqual([128, 255]);
    expect([...view]).toEqual([...file.subarray(2)]);
    expect(largestDifference((await readFrame(await source().png().toBuffer())).data, asRgb(frame))).toBe(0);
  });

  test('give the same flow', async () => {
    const dir = scratch();
    await writeFlow(dir.path('a.flo'), lopsidedField());
    expect(await readFlow(new Uint8Array(dir.read('a.flo')))).toEqual(lopsidedField());
  });

  test.each([
    [new Uint8Array(0), 'ERR_INPUT', /empty/],
    [bytesOf('a.png'), 'ERR_INPUT', /the 5 bytes given: it is not an image/],
    [new ArrayBuffer(4), 'ERR_VALIDATION', /or a Uint8Array/],
  ])('are refused if they are no file: %#', async (bytes, code, message) => {
    await expect(readFrame(bytes)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  });
});

describe.each([false, true])('a JPEG without its end marker, progressive: %s', (progressive) => {
  const encode = () => source().resize(100, 60).jpeg({ progressive }).toBuffer();

  test.each([1, 2])('is whole if it lacks only %i bytes', async (count) => {
    const whole = await encode();
    expect(pixelsOf([await readFrame(whole.subarray(0, -count))])).toEqual(pixelsOf([await readFrame(whole)]));
  });

  test('is refused if it lacks more, even just whole scans', async () => {
    const whole = await encode();
    for (const end of [-6, -200, whole.lastIndexOf(bytesOf('\xff\xc4'))]) {
      await expect(readFrame(whole.subarray(0, end))).rejects.toThrow(/cut short/);
    }
  });
});

describe('bad images', () => {
  test.each(['png', 'jpeg', 'webp', 'tiff'])('a cut %s is refused, not filled with gray', async (type) => {
    const whole = await source().resize(200, 200).toFormat(type).toBuffer();
    const path = scratch().write('cut', whole.subarray(0, whole.length * 0.7));
    await expect(readFrame(path)).rejects.toMatchObject({ code: 'ERR_INPUT', message: expect.stringContaining(path) });
  });

  test('a size past the limit is refused from the header', async () => {
    const jpeg = await source().jpeg().toBuffer();
    jpeg.writeUInt32BE(0x7530_7530, jpeg.indexOf(bytesOf('\xff\xc0')) + 5);
    await expect(readFrame(scratch().write('bomb.jpg', jpeg))).rejects.toThrow(/its size is 30000×30000/);
  });

  test('SVG is not drawn', async () => {
    const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"/>';
    await expect(readFrame(scratch().write('a.png', svg))).rejects.toThrow(/not an image of a known format/);
  });
});

describe.skipIf(!hasSamples || !hasOpenCv())('public samples', () => {
  test.each([
    ['pngsuite', 161, 1],
    ['exif_orientation', 18, 4],
  ])('%s reads as in OpenCV', async (set, count, tolerance) => {
    const folder = `${SAMPLES}/formats/${set}`;
    const names = readdirSync(folder).filter((name) => name !== 'LICENSE');
    expect(names).toHaveLength(count);
    const dir = scratch();
    const script = `for name in ${JSON.stringify(names)}: cv2.imwrite(name + '.ppm', cv2.imread('${folder}/' + name))`;
    python(dir.root, script);
    for (const name of names) {
      const [ours, theirs] = await Promise.all([readFrame(`${folder}/${name}`), readFrame(dir.path(`${name}.ppm`))]);
      expect([ours.width, ours.height], name).toEqual([theirs.width, theirs.height]);
      expect(largestDifference(asRgb(ours), theirs.data), name).toBeLessThanOrEqual(tolerance);
    }
  });
});
