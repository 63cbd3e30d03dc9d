import { execFileSync } from 'node:child_process';
import { lstatSync, symlinkSync, truncateSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { readFlow, readFrame, writeFlow } from '../../lib/io/index.js';
import { hasOpenCv, hasSamples, python, SAMPLES, scratchFolders } from '../support/cli.js';
import { bytesOf, fieldOf, largestDifference, lopsidedField } from './fixtures.js';

const scratch = scratchFolders();
const NAMES = { flo: 'f.flo', kitti: 'f.png', pfm: 'f.pfm', npy: 'f.npy' } as const;

function floHeader(width: number, height: number): Buffer {
  return bytesOf('PIEH', new Uint8Array(Int32Array.of(width, height).buffer));
}

function npyHeader(description: string): Buffer {
  return bytesOf('\x93NUMPY\x01\0', [description.length, 0], description);
}

describe('writing and reading back', () => {
  test.each(Object.entries(NAMES))('%s keeps every vector, and unknown ones unknown', async (format, name) => {
    const path = scratch().path(name);
    const field = lopsidedField();
    expect(await writeFlow(path, field, { format })).toEqual({ format, files: [path], clamped: 0 });
    expect(await readFlow(pathToFileURL(path))).toEqual(lopsidedField());
    expect(field).toEqual(lopsidedField());
  });

  test('.flo is little-endian, and marks an unknown vector with 1e10', async () => {
    const dir = scratch();
    await writeFlow(
      dir.path('f.flo'),
      fieldOf(2, 1, (x) => (x ? [Number.NaN, 3] : [1, -2])),
    );
    expect(dir.read('f.flo').toString('hex')).toBe('5049454802000000010000000000803f000000c0f9021550f9021550');
  });

  test.each([1e10, 1.6666668e9, -2e9, Number.NaN, Infinity])('a .flo component of %s is unknown', async (marker) => {
    const data = new Uint8Array(Float32Array.of(1, marker, 1e9, 2).buffer);
    const { vectors } = await readFlow(scratch().write('f.flo', bytesOf(floHeader(2, 1), data)));
    expect([...vectors]).toEqual([Number.NaN, Number.NaN, 1e9, 2]);
  });

  test('KITTI clamps, never wraps, and counts', async () => {
    const path = scratch().path('f.png');
    const vectors = [
      [600, 1],
      [-512, 511.984375],
      [-1e6, 512],
      [0.51 / 64, -0.49 / 64],
    ];
    const { clamped } = await writeFlow(
      path,
      fieldOf(4, 1, (x) => vectors[x]),
      { format: 'kitti' },
    );
    expect(clamped).toBe(2);
    expect([...(await readFlow(path)).vectors]).toEqual([511.984375, 1, -512, 511.984375, -512, 511.984375, 1 / 64, 0]);
  });

  test('xy is two gray JPEGs from -bound to +bound', async () => {
    const dir = scratch();
    const blocks = [
      [-10, 10],
      [5, -50],
      [Number.NaN, Number.NaN],
    ];
    const field = fieldOf(24, 8, (x) => blocks[x >> 3]);
    const { files, clamped } = await writeFlow(dir.path('f.jpg'), field, { format: 'xy', bound: 10 });
    expect([dir.list(), clamped]).toEqual([['f_x.jpg', 'f_y.jpg'], 64]);
    const [xs, ys] = await Promise.all(files.map((file) => readFrame(file)));
    expect(xs.format).toBe('gray');
    expect([4, 12, 20].map((x) => [xs.data[x], ys.data[x]])).toEqual([
      [0, 255],
      [191, 0],
      [128, 128],
    ]);
  });

  test.each([
    ['PF\n1 2\n-1\n', true],
    ['PF\n1 2\n1.000000\n', false],
    ['PF\r\n1 2\r\n-1.0\r\n', true],
  ])('PFM with the header %j has its bottom row first', async (header, littleEndian) => {
    // The first byte of data is a line feed, which a reader that skips all blanks would eat.
    const first = Buffer.from(littleEndian ? '0a00803f' : '0a80003f', 'hex');
    const data = Buffer.from(Float32Array.of(0, 2, 0, 3, 4, 0).buffer);
    if (!littleEndian) data.swap32();
    first.copy(data);
    const { vectors } = await readFlow(scratch().write('f.pfm', bytesOf(header, data)));
    expect([...vectors]).toEqual([3, 4, littleEndian ? first.readFloatLE() : first.readFloatBE(), 2]);
  });
});

describe('bad files', () => {
  test.each([
    ['', /is empty/],
    ['hello', /not a flow file/],
    ['PIEH\x01', /ends inside its .flo header/],
    [floHeader(8000, 8000), /cut short: a 8000×8000 .flo needs 512000012 bytes, and it has 12/],
    [bytesOf(floHeader(1, 1), new Uint8Array(9)), /too long/],
    [floHeader(-1, 1), /its size is -1×1/],
    [floHeader(16384, 16384), /at most 67108864 pixels/],
    ['Pf\n1 1\n-1\n1234', /one-channel/],
    ['PF\n1 1\n0\n123456789012', /non-zero scale/],
    ['PF\n8000 8000\n-1\n', /cut short/],
    [npyHeader("{'descr': '<f4', 'fortran_order': False, 'shape': (8000, 8000, 2)}"), /cut short/],
    [npyHeader("{'descr': '<f4', 'fortran_order': False, 'shape': (4, 4, 3)}"), /shape is \(4, 4, 3\)/],
    [npyHeader("{'descr': '|O', 'fortran_order': False, 'shape': (4, 4, 2)}"), /holds \|O/],
    ['\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x1f\0\0\0\x1f\0\x10\x02\0\0\0', /cannot hold a 7936×7936 PNG/],
  ])('case %# is refused', async (content, message) => {
    const path = scratch().write('bad', bytesOf(content));
    await expect(readFlow(path)).rejects.toMatchObject({ code: 'ERR_INPUT', message: expect.stringMatching(message) });
  });

  test('a file of 64 GiB is refused by its header, unread', async () => {
    const path = scratch().write('huge.flo', floHeader(2, 2));
    truncateSync(path, 2 ** 36);
    await expect(readFlow(path)).rejects.toThrow(/too long/);
  });

  test('an 8-bit PNG is a picture, not flow', async () => {
    const path = scratch().path('f.png');
    expect(await writeFlow(path, lopsidedField())).toMatchObject({ format: 'color' });
    await expect(readFlow(path)).rejects.toThrow(/3 × 8 bits a pixel, so it is only a picture/);
  });

  test('a missing file, a folder and a named pipe are named', async () => {
    const dir = scratch();
    execFileSync('mkfifo', [dir.path('pipe.flo')]);
    await expect(readFlow(dir.path('no\x1b.flo'))).rejects.toThrow(/no\\x1b.flo: no such file/);
    await expect(readFlow(dir.root)).rejects.toThrow(/is a folder/);
    await expect(readFlow(dir.path('pipe.flo'))).rejects.toThrow(/not a regular file/);
  });
});

describe('outputs', () => {
  test.each([
    ['f.txt', {}, 'path'],
    ['f.png', { format: 'flo' }, 'options.format'],
    ['f.flo', { fromat: 'flo' }, 'options.fromat'],
    ['f.png', { scale: 0 }, 'options.scale'],
    ['f.jpg', { format: 'xy', bound: Number.NaN }, 'options.bound'],
  ])('%s with %o is refused', async (name, options, field) => {
    const dir = scratch();
    await expect(writeFlow(dir.path(name), lopsidedField(), options)).rejects.toMatchObject({ field });
    expect(dir.list()).toEqual([]);
  });

  test('a link is written through, and the longest name works', async () => {
    const dir = scratch();
    const name = `${'n'.repeat(251)}.flo`;
    symlinkSync(dir.write(name, 'old'), dir.path('link.flo'));
    await writeFlow(dir.path('link.flo'), lopsidedField());
    expect(lstatSync(dir.path('link.flo')).isSymbolicLink()).toBe(true);
    expect(await readFlow(dir.path(name))).toEqual(lopsidedField());
    expect(dir.list()).toEqual(['link.flo', name]);
  });

  test('a missing folder is an output error', async () => {
    await expect(writeFlow(scratch().path('no/f.flo'), lopsidedField())).rejects.toMatchObject({
      code: 'ERR_OUTPUT',
      message: expect.stringMatching(/no\/f.flo: no such file/),
    });
  });
});

describe.skipIf(!hasOpenCv())('OpenCV and NumPy', () => {
  test('read our files', async () => {
    const dir = scratch();
    for (const [format, name] of Object.entries(NAMES)) await writeFlow(dir.path(name), lopsidedField(), { format });
    const result = python(
      dir.root,
      `
kitti = cv2.imread('f.png', cv2.IMREAD_UNCHANGED).astype(float)
fields = [
    cv2.readOpticalFlow('f.flo'),
    np.where(kitti[..., :1] == 1, (kitti[..., :0:-1] - 32768) / 64, np.nan),
    cv2.imread('f.pfm', cv2.IMREAD_UNCHANGED)[..., :0:-1],
    np.load('f.npy'),
]
result = [[f.shape, [v if abs(v) < 1e9 else None for v in f.ravel().tolist()]] for f in fields]`,
    );
    const expected = [[3, 5, 2], Array.from(lopsidedField().vectors, (value) => (Number.isNaN(value) ? null : value))];
    expect(result).toEqual([expected, expected, expected, expected]);
  });

  test('write arrays that we read, in every layout', async () => {
    const dir = scratch();
    await writeFlow(dir.path('f.npy'), lopsidedField());
    python(
      dir.root,
      `
f = np.load('f.npy')
planes = f.transpose(2, 0, 1)
for i, a in enumerate([f.astype('<f2'), f.astype('>f4'), f.astype('>f8'), np.asfortranarray(f), planes.copy(),
                       np.asfortranarray(planes), planes[None].copy()]):
    np.save(f'{i}.npy', a)
np.lib.format.write_array(open('v3.npy', 'wb'), f, version=(3, 0))`,
    );
    expect(dir.list()).toHaveLength(9);
    for (const name of dir.list()) expect(await readFlow(dir.path(name)), name).toEqual(lopsidedField());
  });
});

describe.skipIf(!hasSamples)('public samples', () => {
  const sample = (name: string) => readFlow(`${SAMPLES}/formats/${name}`);

  test('one field from five writers', async () => {
    const { vectors, width, height } = await sample('same_field/opencv.flo');
    expect([width, height, vectors[0], vectors[1]]).toEqual([53, 37, Math.fround(1.4352478), Math.fround(-0.5395509)]);
    expect((await sample('same_field/opencv.pfm')).vectors).toEqual(vectors);
    expect(largestDifference((await sample('same_field/opencv_kitti.png')).vectors, vectors)).toBeLessThanOrEqual(
      1 / 128,
    );
    // That ffmpeg wrote the top row first, against the format.
    const flipped = fieldOf(width, height, (x, y) =>
      [0, 1].map((c) => vectors[2 * ((height - 1 - y) * width + x) + c]),
    );
    for (const order of ['le', 'be']) expect(await sample(`same_field/ffmpeg51_${order}_TOPDOWN.pfm`)).toEqual(flipped);
  });

  test.each([
    ['kitti_png/oflibnumpy_20x10.png', 20, 10, 0.5],
    ['kitti_png/mmflow_sparse_50x50.png', 50, 50, 0.0156],
    ['kitti_png/devkit_flow_gt.png', 1226, 370, 0.358],
    ['kitti_png/devkit_flow_est.png', 1226, 370, 1],
    ['flo/oflibnumpy_20x10.flo', 20, 10, 1],
    ['flo/mmflow_chairs_50x50.flo', 50, 50, 1],
    ['flo/mmflow_chairsocc_50x50.flo', 50, 50, 1],
  ])('%s has its size and its share of known vectors', async (name, width, height, share) => {
    const field = await sample(name);
    expect([field.width, field.height]).toEqual([width, height]);
    expect(field.vectors.filter(Number.isFinite).length / field.vectors.length).toBeCloseTo(share, 3);
  });

  test('a one-channel PFM is not flow', async () => {
    await expect(sample('pfm/mmflow_1channel_50x50.pfm')).rejects.toThrow(/one-channel/);
  });
});
