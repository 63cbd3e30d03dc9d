import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { computeFlow } from '../../lib/index.js';
import { RangeMapper } from '../../lib/io/frames/range.js';
import { readFrame, readFrames, readPair } from '../../lib/io/index.js';
import { hasFfmpeg, scratchFolders } from '../support/cli.js';
import { bytesOf, drain, largestDifference, panningFrames, pixelsOf } from './fixtures.js';
import { tiffOf } from './tiff-files.js';

const scratch = scratchFolders();
const RUNS = { seed: 13, numRuns: 60 };
const [width, height] = [64, 48];
const frames = panningFrames(6, width, height);
const FULL = { low: 0, high: 65535 };

/** A frame whose gray levels from 0 to 255 become `low` to `low + span`. */
function deep(Type, low, span, index = 0) {
  const convert = /^Big/.test(Type.name) ? (value) => BigInt(Math.round(value)) : (value) => value;
  return { width, height, data: Type.from(frames[index].data, (level) => convert(low + (level * span) / 255)) };
}

function png16({ data }) {
  return sharp(data, { raw: { width, height, channels: 1 } })
    .toColourspace('grey16')
    .png()
    .toBuffer();
}

async function settled(pages, range?) {
  const notices = [];
  const mapper = new RangeMapper('clip', { range, onNotice: (text) => notices.push(text) });
  const samples = pages.map((page) => ({ format: 'gray', full: FULL, ...page }));
  await mapper.settle(samples);
  return { mapper, notices, pixels: (await mapper.toPicture(samples[0])).data };
}

function contrastOf(pixels) {
  const sorted = pixels.toSorted();
  return sorted.at(-sorted.length / 20) - sorted.at(sorted.length / 20);
}

async function meanMotion(first, second) {
  const { vectors } = (await computeFlow(first, second, { backend: 'cpu' })).forward;
  const mean = (axis) => vectors.filter((_, at) => at % 2 === axis).reduce((a, b) => a + b) / (vectors.length / 2);
  return [mean(0), mean(1)];
}
const PAN = [expect.closeTo(2, 0.7), expect.closeTo(-1, 0.7)];

describe('the mapping', () => {
  const bands = fc.record({ low: fc.integer({ min: 0, max: 50000 }), span: fc.integer({ min: 40, max: 15000 }) });

  test('stretches any narrow band, keeps the order of its samples, and says how', async () => {
    const property = fc.asyncProperty(bands, async ({ low, span }) => {
      const page = deep(Uint16Array, low, span);
      const { mapper, notices, pixels } = await settled([page]);
      expect(contrastOf(pixels)).toBeGreaterThan(0.75 * contrastOf(frames[0].data));
      const byValue = Uint8Array.from(
        [...pixels.keys()].sort((a, b) => page.data[a] - page.data[b]),
        (at) => pixels[at],
      );
      expect(largestDifference(byValue, byValue.toSorted())).toBe(0);
      expect(notices).toEqual([expect.stringContaining(`--range ${mapper.levels.low}:${mapper.levels.high},`)]);
      expect(largestDifference((await settled([page], mapper.levels)).pixels, pixels)).toBe(0);
    });
    await fc.assert(property, RUNS);
  });

  test('is hardly moved by hot, dead or missing pixels, at any scale', async () => {
    const flaw = fc.tuple(fc.nat(width * height - 1), fc.oneof(fc.float(), fc.constantFrom(Number.NaN, Infinity)));
    const flaws = fc.uniqueArray(flaw, { maxLength: 30, size: 'max', selector: ([at]) => at });
    const property = fc.asyncProperty(fc.integer({ min: -20, max: 20 }), flaws, async (exponent, list) => {
      const page = { ...deep(Float32Array, -3 * 10 ** exponent, 10 ** exponent), full: { low: 0, high: 1 } };
      for (const [at, value] of list) page.data[at] = value;
      expect(contrastOf((await settled([page])).pixels)).toBeGreaterThan(0.5 * contrastOf(frames[0].data));
    });
    await fc.assert(property, RUNS);
  });

  test('with a given range is linear, rounds, and clips', async () => {
    const property = fc.asyncProperty(bands, fc.uint16Array({ minLength: 1 }), async ({ low, span }, data) => {
      const { pixels } = await settled([{ width: data.length, height: 1, data }], { low, high: low + span });
      expect([...pixels]).toEqual(
        [...data].map((v) => Math.min(255, Math.max(0, Math.round(((v - low) * 255) / span)))),
      );
    });
    await fc.assert(property, RUNS);
  });

  test('is the same for a large frame, which is mapped by a table', async () => {
    const values = Uint16Array.from({ length: 65536 }, (_, value) => value);
    const data = Uint16Array.from({ length: 3 * 65536 }, (_, at) => at % 65536);
    const range = { low: 100.5, high: 60000 };
    const small = await settled([{ width: 256, height: 256, data: values }], range);
    const large = await settled([{ width: 256, height: 768, data }], range);
    expect(largestDifference(large.pixels.subarray(65536, 131072), small.pixels)).toBe(0);
  });

  test.each([
    ['a dead column', (x) => (x === 0 ? 0 : undefined)],
    ['a wide area without data', (x) => (x < 20 ? 65535 : undefined)],
    ['a small hot object', (x, y) => (x < 6 && y < 6 ? 30000 + 50 * x + y : undefined)],
  ])('leaves out %s', async (_, flaw) => {
    const page = deep(Uint16Array, 7700, 200);
    page.data = page.data.map((value, at) => flaw(at % width, Math.floor(at / width)) ?? value);
    const { mapper, notices } = await settled([page]);
    expect(mapper.levels.low).toBeGreaterThanOrEqual(7650);
    expect(mapper.levels.high).toBeLessThanOrEqual(7950);
    expect(notices).toHaveLength(1);
  });

  const noise = Uint16Array.from(
    fc.sample(fc.array(fc.nat(9), { minLength: 8, maxLength: 8 }), { seed: 1, numRuns: width * height }),
    (dice) => dice.reduce((a, b) => a + b, 100),
  );

  test('takes single bright pixels for the picture where the rest is noise', async () => {
    const stars = noise.map((value, at) => (at % 97 === 0 ? 2000 + at : value));
    expect((await settled([{ width, height, data: stars }])).mapper.levels.high).toBeGreaterThan(4000);
  });

  test('passes over a first frame that is flat or only noise', async () => {
    const { levels } = (await settled([deep(Uint16Array, 7700, 200)])).mapper;
    for (const data of [noise, noise.map(() => 5)]) {
      expect((await settled([{ width, height, data }, deep(Uint16Array, 7700, 200)])).mapper.levels).toEqual(levels);
    }
    expect((await settled([deep(Uint16Array, 5, 0)])).mapper.isSettled).toBe(false);
  });
});

describe('files', () => {
  const pairOf = (Type, low, span, extra?, options?) =>
    [0, 1].map((index) => tiffOf([{ ...deep(Type, low, span, index), ...extra }], options));

  test.each([
    ['a thermal band', () => pairOf(Uint16Array, 7700, 200)],
    ['signed samples', () => pairOf(Int16Array, -300, 200)],
    ['wide integers', () => pairOf(Uint32Array, 1e6, 3e5)],
    ['64-bit integers', () => pairOf(BigInt64Array, -1e12, 1e10)],
    ['floats that count', () => pairOf(Float32Array, 300, 3000)],
    ['floats around 0', () => pairOf(Float32Array, -1, 2)],
    ['tiny doubles, big-endian', () => pairOf(Float64Array, 0, 1e-9, {}, { isBigEndian: true, deflates: true })],
    ['half floats', () => pairOf(Uint16Array, 0x5c00, 1000, { tags: { 339: 3 } })],
    ['a narrow band of packed 14 bits', () => pairOf(Uint16Array, 7700, 200, { bits: 14 })],
    ['16-bit PNG', () => Promise.all([0, 1].map((index) => png16(deep(Uint16Array, 100, 400, index))))],
  ])('%s gives the right flow, read together or apart', async (_, make) => {
    const files = await make();
    const notices = [];
    expect(await meanMotion(...(await readPair(...files, { onNotice: (text) => notices.push(text) })))).toEqual(PAN);
    expect(notices).toEqual([expect.stringMatching(/stretched/)]);
    expect(await meanMotion(...(await Promise.all(files.map(readFrame))))).toEqual(PAN);
  });

  const pgm = (white, { data }) => bytesOf(`P5 ${width} ${height} ${white}\n`, Buffer.from(data.buffer).swap16());

  test.each([
    ['8 bits, however dark', () => tiffOf([deep(Uint8Array, 0, 17)]), (level) => Math.floor(level / 15)],
    ['all of 16 bits', () => png16(deep(Uint16Array, 0, 65535)), (level) => level],
    ['dark 10 bits', () => pgm(1023, deep(Uint16Array, 0, 255)), (level) => Math.round((level * 255) / 1023)],
    ['floats from 0 to 1', () => tiffOf([deep(Float32Array, 0, 1)]), (level) => level],
    ['floats from 0 to 255', () => tiffOf([deep(Float32Array, 0.75, 255)]), (level) => level],
    ['packed 12 bits', () => tiffOf([{ ...deep(Uint16Array, 0.5, 4095), bits: 12 }]), (level) => level],
    [
      'packed 10 bits, with white as 0',
      () => tiffOf([{ ...deep(Uint16Array, 0.5, 1023), bits: 10, tags: { 262: 0 } }], { deflates: true }),
      (level) => 255 - level,
    ],
  ])('%s is not stretched', async (_, make, expected) => {
    const { data } = await readFrame(await make(), { onNotice: expect.unreachable });
    expect(largestDifference(data, frames[0].data.map(expected))).toBe(0);
  });

  test('packed rows start on a new byte', async () => {
    const page = { width: 3, height: 2, bits: 12, data: Uint16Array.of(0, 4095, 2048, 16, 32, 4000) };
    expect([...(await readFrame(tiffOf([page]), { range: 'full' })).data]).toEqual([0, 255, 128, 1, 2, 249]);
  });

  test.skipIf(!hasFfmpeg())('a deep image that needs ffmpeg is stretched too', async () => {
    const header = `P7\nWIDTH ${width}\nHEIGHT ${height}\nDEPTH 1\nMAXVAL 65535\nTUPLTYPE GRAYSCALE\nENDHDR\n`;
    const pam = bytesOf(header, Buffer.from(deep(Uint16Array, 7700, 200).data.buffer).swap16());
    expect(pixelsOf([await readFrame(pam)])).toEqual(pixelsOf([await readFrame(pairOf(Uint16Array, 7700, 200)[0])]));
  });

  test('"full" never stretches, and a given range holds for 8 bits too', async () => {
    const [thermal] = pairOf(Uint16Array, 7700, 200);
    expect(new Set((await readFrame(thermal, { range: 'full' })).data)).toEqual(new Set([30, 31]));
    const { data } = await readFrame(bytesOf('P2 3 1 255 10 15 30'), { range: { low: 10, high: 20 } });
    expect([...data]).toEqual([0, 128, 255]);
  });

  test.each([['wide'], [{ low: 2, high: 2 }], [{ low: 0, high: Infinity }], [[0, 1]], [{ low: 0, hi: 1 }]])(
    'the range %j is refused',
    async (range) => {
      await expect(readFrame('a.png', { range })).rejects.toMatchObject({ code: 'ERR_VALIDATION' });
    },
  );
});

describe.each(['folder', 'stack'])('a %s', (kind) => {
  function clipOf(lowOf) {
    const dir = scratch();
    const pages = frames.map((_, index) => deep(Uint16Array, lowOf(index), 200, index));
    if (kind === 'stack') return dir.write('stack.tif', tiffOf(pages));
    for (const [index, page] of pages.entries()) dir.write(`${index}.tif`, tiffOf([page]));
    return dir.root;
  }

  test('has one mapping, from any start, which allows for drift', async () => {
    const path = clipOf((index) => 7700 + 40 * index);
    const notices = [];
    const { items } = await drain(readFrames(path, { onNotice: (text) => notices.push(text) }));
    expect(notices).toHaveLength(1);
    const [low, high] = /--range (\d+):(\d+)/.exec(notices[0]).slice(1).map(Number);
    expect(pixelsOf((await drain(readFrames(path, { range: { low, high } }))).items)).toEqual(pixelsOf(items));
    expect(pixelsOf((await drain(readFrames(path, { start: 4 }))).items)).toEqual(pixelsOf(items.slice(4)));
  });

  test('tells once of later frames that clip', async () => {
    const notices = [];
    await drain(
      readFrames(
        clipOf((index) => (index < 5 ? 7700 : 20000)),
        { onNotice: (text) => notices.push(text) },
      ),
    );
    expect(notices).toEqual([expect.stringMatching(/stretched/), expect.stringMatching(/100% of frame 5 .* clipped/)]);
  });
});
