import fc from 'fast-check';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { FlowField } from '../../lib/field/flow-field.js';
import { checkFrame } from '../../lib/field/frame.js';
import { expectImage } from '../../lib/io/images/inspect.js';
import { readFlow, readFrame, readFrames, writeFlow } from '../../lib/io/index.js';
import { withInputFile } from '../../lib/io/input-file.js';
import { decodeName, systemPath } from '../../lib/io/paths.js';
import { scratchFolders } from '../support/cli.js';
import { bytesOf, lopsidedField, panningFrames, pgmOf, y4mOf } from './fixtures.js';
import { tiffOf } from './tiff-files.js';

const dir = scratchFolders()();
const RUNS = { seed: 20, numRuns: 300 };

/** A file with a few stretches replaced, mostly in its header and often by text that a parser cares about. */
function mutationsOf(original: Buffer) {
  const words = fc.constantFrom('0', '-1', '99999', '8191', '1e9', ' ', '\n', '#', ',', '\xff\xff\xff\x7f', '');
  const edit = fc.record({
    at: fc.oneof(fc.integer({ min: 2, max: 24 }), fc.nat(original.length)),
    removed: fc.oneof({ weight: 9, arbitrary: fc.nat(4) }, { weight: 1, arbitrary: fc.constant(original.length) }),
    added: fc.oneof(words, fc.uint8Array({ maxLength: 4 })),
  });
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce(
        (bytes, { at, removed, added }) => bytesOf(bytes.subarray(0, at), added, bytes.subarray(at + removed)),
        original,
      ),
    );
}

/** Every mutation must be read soundly or refused as bad input, and both must happen. */
async function fuzz(original: Buffer, read: (path: string) => Promise<void>) {
  const outcomes = new Set();
  const property = fc.asyncProperty(mutationsOf(original), async (bytes) => {
    try {
      await read(dir.write('mutant', bytes));
      outcomes.add('read');
    } catch (error) {
      // A cause would mean that a parser tripped, rather than found the fault. Only sharp's errors are passed on.
      if (error.code !== 'ERR_INPUT' || error.cause instanceof RangeError || error.cause instanceof TypeError)
        throw error;
      outcomes.add('refused');
    }
  });
  await fc.assert(property, RUNS);
  expect(outcomes).toEqual(new Set(['read', 'refused']));
}

test.each(['flo', 'pfm', 'npy', 'kitti'])('the %s reader', async (format) => {
  await writeFlow(dir.path('original'), lopsidedField(), { format });
  await fuzz(dir.read('original'), async (path) => {
    const { vectors } = await readFlow(path);
    expect(
      vectors.every((value, i) => (Number.isNaN(value) ? Number.isNaN(vectors[i ^ 1]) : Math.abs(value) <= 1e9)),
    ).toBe(true);
  });
});

test.each([
  ['binary', pgmOf(panningFrames(1, 6, 4)[0])],
  ['16-bit', bytesOf('P6\n2 2\n1000\n', new Uint8Array(24))],
  ['plain', bytesOf('P3\n# note\n2 1\n255\n1 2 3 40 50 60\n')],
  ['bitmap', bytesOf('P4\n9 2\nabcd')],
])('the PNM reader, from a %s file', async (_, original) => {
  await fuzz(original, async (path) => {
    const { width, height, data, format } = await readFrame(path);
    expect(checkFrame('frame', { width, height, data }).format).toBe(format);
  });
});

test.each([
  ['TIFF', (frames) => tiffOf(frames)],
  [
    'packed BigTIFF',
    (frames) =>
      tiffOf(
        frames.map((frame) => ({ ...frame, bits: 12 })),
        { isBig: true },
      ),
  ],
  [
    'WebP',
    (frames) => {
      const raw = { width: 4, height: 4, channels: 1, pageHeight: 2 };
      return sharp(bytesOf(...frames.map(({ data }) => data)), { raw })
        .webp({ lossless: true })
        .toBuffer();
    },
  ],
])('the %s stack reader', async (_, make) => {
  await fuzz(await make(panningFrames(2, 4, 2)), (path) =>
    withInputFile(path, async (file) => {
      const { length, decode } = await expectImage(file);
      for (let index = 0; index < length; index++) {
        const { width, height, format, data } = await decode(file, index);
        expect(data.length).toBe(width * height * (format === 'rgb' ? 3 : 1));
      }
    }),
  );
});

test('the Y4M reader', async () => {
  const original = y4mOf(panningFrames(3, 6, 4));
  await fuzz(original.subarray(9), async () => {
    for await (const { width, height, data } of readFrames(
      dir.write('marked', bytesOf('YUV4MPEG2', dir.read('mutant'))),
    )) {
      expect(data.length).toBe(width * height);
    }
  });
});

test.each(['flo', 'pfm', 'npy'])('any field survives %s bit for bit', async (format) => {
  const vector = fc.oneof(
    fc.array(fc.float({ min: -1e9, max: 1e9, noNaN: true }), { minLength: 2, maxLength: 2 }),
    fc.constant([Number.NaN, Number.NaN]),
  );
  const fields = fc
    .tuple(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 1, max: 5 }))
    .chain(([width, height]) =>
      fc
        .array(vector, { minLength: width * height, maxLength: width * height })
        .map((cells) => new FlowField({ width, height, vectors: Float32Array.from(cells.flat()) })),
    );
  const property = fc.asyncProperty(fields, async (field) => {
    await writeFlow(dir.path('field'), field, { format });
    expect(await readFlow(dir.path('field'))).toEqual(field);
  });
  await fc.assert(property, { ...RUNS, numRuns: 50 });
});

test('any bytes survive as a name', () => {
  const piece = fc.oneof(fc.uint8Array({ maxLength: 3 }), fc.string({ unit: 'binary', maxLength: 2 }).map(Buffer.from));
  const property = fc.property(fc.array(piece), (pieces) => {
    const bytes = Buffer.concat(pieces);
    expect(Buffer.from(systemPath(decodeName(bytes)))).toEqual(bytes);
  });
  fc.assert(property, RUNS);
});
