import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, onTestFinished, test } from 'vitest';
import { cpuAddon } from '../../lib/addon/cpu.js';
import { ENCODINGS, encodeAddon } from '../../lib/addon/encode.js';
import { frameEncoding } from '../../lib/dataset/encode.js';
import { FlowField } from '../../lib/field/flow-field.js';
import { encodeInMemory, flowEncoding } from '../../lib/io/flow/encoding.js';
import { FLOW_FORMATS } from '../../lib/io/flow/formats.js';
import { encodeFlow, writeFlow } from '../../lib/io/index.js';
import { hasOpenCv, python, scratchFolders } from '../support/cli.js';
import { fieldOf, largestDifference, lopsidedField } from './fixtures.js';

const scratch = scratchFolders();

async function filesOf(encoding): Promise<Buffer[]> {
  return (await encodeInMemory(encoding)).contents.map((pieces) => Buffer.concat(pieces));
}

function noise(length: number, seed: number): Uint8Array {
  let state = seed + 1;
  return new Uint8Array(length).map(() => {
    state = (state * 48271) % 2147483647;
    return state >> 8;
  });
}

test('enlarging while encoding gives the bytes of dense(), at any size and grid', async () => {
  const side = fc.integer({ min: 1, max: 90 });
  const property = fc.asyncProperty(side, side, fc.constantFrom(2, 4, 8), async (frameWidth, frameHeight, grid) => {
    const [width, height] = [frameWidth, frameHeight].map((pixels) => Math.ceil(pixels / grid));
    const vectors = Float32Array.from(noise(2 * width * height, frameWidth), (level) =>
      level < 9 ? Number.NaN : level / 5 - 25,
    );
    const field = new FlowField({ width, height, vectors, grid, frameWidth, frameHeight });
    for (const format of FLOW_FORMATS) {
      const [fused, plain] = [
        flowEncoding(field, { format, dense: true, scale: 9 }),
        flowEncoding(field.dense(), { format, scale: 9 }),
      ];
      expect((await filesOf(fused)).map((file) => file.toString('hex'))).toEqual(
        (await filesOf(plain)).map((file) => file.toString('hex')),
      );
    }
  });
  await fc.assert(property, { seed: 11, numRuns: 30 });
});

test('every instruction set gives the same files, at widths around a tile', async () => {
  onTestFinished(() => cpuAddon().limitInstructionSet('avx512'));
  for (const width of [1, 127, 128, 129, 263]) {
    const vectors = Float32Array.from(noise(2 * width * 19, width), (level) =>
      level < 3 ? Number.NaN : level / 5 - 25,
    );
    const field = new FlowField({ width, height: 19, vectors });
    const kinds = [{ format: 'xy' }, { format: 'kitti' }, { format: 'color' }, { format: 'color', container: 'jpeg' }];
    const encodeWith = (set: string) => {
      cpuAddon().limitInstructionSet(set);
      return Promise.all(kinds.map((kind) => filesOf(flowEncoding(field, { ...kind, scale: 9 }))));
    };
    const expected = await encodeWith('baseline');
    for (const set of ['avx2', 'avx512']) expect(await encodeWith(set), `${width} ${set}`).toEqual(expected);
  }
});

test('encodeFlow gives the bytes that writeFlow writes', async () => {
  const dir = scratch();
  for (const format of FLOW_FORMATS) {
    const { files } = await writeFlow(dir.path(format), lopsidedField(), { format });
    const bytes = await encodeFlow(lopsidedField(), { format });
    expect(format === 'xy' ? [bytes.x, bytes.y] : [bytes]).toEqual(
      files.map((file) => dir.read(file.slice(dir.root.length))),
    );
  }
  expect(await encodeFlow(lopsidedField())).toEqual(dir.read('flo'));
  await expect(encodeFlow(lopsidedField(), { format: 'png' })).rejects.toMatchObject({ field: 'options.format' });
});

test('a field may change as soon as encodeFlow returns', async () => {
  const field = lopsidedField();
  const bytes = encodeFlow(field);
  structuredClone(field.vectors.buffer, { transfer: [field.vectors.buffer] });
  expect(await bytes).toEqual(await encodeFlow(lopsidedField()));
});

test.each([
  { cells: new Uint8Array(7) },
  { cellBytes: 4, cells: new Uint8Array(4) },
  { encoding: ENCODINGS.jpeg },
  { encoding: 99 },
  { factor: 3 },
  { limit: Number.NaN },
])('the addon refuses a task with %o', (change) => {
  const task = {
    ...flowEncoding(
      fieldOf(1, 1, () => [0, 0]),
      { format: 'color' },
    ),
    ...change,
  };
  expect(() => encodeAddon().encodeInMemory(task)).toThrow(TypeError);
});

describe('our JPEGs', () => {
  const SIZES = [
    [1, 1],
    [7, 9],
    [16, 16],
    [65, 17],
    [130, 33],
    [200, 40],
  ];
  const PATTERNS = {
    smooth: (x: number, y: number, channel: number) => 128 + 100 * Math.sin(x / 23 + channel) * Math.cos(y / 17),
    // The longest runs of zeros, the largest coefficients, and many bytes of all ones.
    checks: (x: number, y: number) => ((x + y) % 2) * 255,
    blocks: (x: number, y: number) => (((x >> 3) + (y >> 3)) % 2) * 255,
  };
  const pictures = SIZES.flatMap(([width, height]) =>
    [1, 3].flatMap((channels) => {
      const length = width * height * channels;
      const draw = (at) =>
        new Uint8Array(length).map((_, i) =>
          at(Math.floor(i / channels) % width, Math.floor(i / channels / width), i % channels),
        );
      const format = channels === 1 ? 'gray' : 'rgb';
      return [...Object.values(PATTERNS).map(draw), ...(channels === 1 ? [noise(length, width)] : [])].map((data) => ({
        width,
        height,
        format,
        data,
      }));
    }),
  );

  test('are read by sharp as the pictures that went in', async () => {
    for (const picture of pictures) {
      const [jpeg] = await filesOf(frameEncoding(picture));
      const { data } = await sharp(jpeg, { failOn: 'warning' })
        .toColourspace(picture.format === 'gray' ? 'b-w' : 'srgb')
        .raw()
        .toBuffer({ resolveWithObject: true });
      expect(largestDifference(data, picture.data), `${picture.format} ${picture.width}`).toBeLessThan(10);
    }
  });

  test.skipIf(!hasOpenCv())('are read by OpenCV, and are as faithful and as small as its own', async () => {
    const dir = scratch();
    for (const [index, picture] of pictures.entries()) {
      dir.write(`${index}.jpg`, (await filesOf(frameEncoding(picture)))[0]);
      dir.write(`${index}.raw`, picture.data);
    }
    const script = `
import os
errors, sizes = np.zeros(2), np.zeros(2)
for i in range(${pictures.length}):
    ours = cv2.imread(f'{i}.jpg', cv2.IMREAD_UNCHANGED)
    source = np.fromfile(f'{i}.raw', 'u1').reshape(ours.shape)
    source = source[..., ::-1] if source.ndim == 3 else source
    file = cv2.imencode('.jpg', source)[1]
    errors += [np.square(read - source.astype(float)).sum() for read in (ours, cv2.imdecode(file, cv2.IMREAD_UNCHANGED))]
    sizes += [os.path.getsize(f'{i}.jpg'), len(file)]
result = [errors[0] / errors[1], sizes[0] / sizes[1]]`;
    for (const ratio of python(dir.root, script)) expect(ratio).toBeLessThan(1.05);
  });
});

test.skipIf(!hasOpenCv())('float16 is rounded as NumPy rounds it', async () => {
  const dir = scratch();
  const edges = [
    0,
    -0,
    2 ** -24,
    2 ** -25,
    3 * 2 ** -25,
    2 ** -14,
    1 + 2 ** -11,
    1 + 3 * 2 ** -11,
    65504,
    65519.9,
    65520,
    -1e10,
    Infinity,
    Number.NaN,
  ];
  const vectors = Float32Array.from([
    ...edges,
    ...new Float32Array(noise(4000, 1).buffer),
    ...Array.from(noise(1000, 2), (level) => level / 7 - 18),
  ]);
  const field = new FlowField({ width: vectors.length / 2, height: 1, vectors });
  for (const half of [false, true])
    dir.write(`${half}.npy`, (await filesOf(flowEncoding(field, { format: 'npy', half })))[0]);
  const script = `np.seterr(all='ignore')
result = bool(np.array_equal(np.load('true.npy'), np.load('false.npy').astype('f2'), equal_nan=True))`;
  expect(python(dir.root, script)).toBe(true);
});
