import { linkSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { scenePair } from '../../lib/conformance/scenes.js';
import { FlowField } from '../../lib/field/flow-field.js';
import { compare, readFlow, readFrame, writeFlow } from '../../lib/io/index.js';
import { fieldOf, panningFrames, pgmOf } from '../io/fixtures.js';
import { hasOpenCv, hasSamples, python, SAMPLES, scratchFolders } from '../support/cli.js';
import { expectMotion, fails, INPUT_NAMES, succeeds, withInputs } from './fixtures.js';

const scratch = scratchFolders();

describe('a pair', () => {
  test("gives a field of the frames' size, odd or not, and says what ran", async () => {
    const dir = scratch();
    for (const [index, frame] of panningFrames(2, 67, 45).entries()) dir.write(`${index}.pgm`, pgmOf(frame));
    const result = await succeeds(dir.run('dump 0.pgm 1.pgm -o f.flo --json'));
    expect(result.json()).toMatchObject({ backend: 'cpu', device: expect.any(String), pairs: 1, files: ['f.flo'] });
    expect(result.stderr).toMatch(/back end: cpu/);
    const field = await readFlow(dir.path('f.flo'));
    expect([field.width, field.height]).toEqual([67, 45]);
    expectMotion(field, 2, -1);

    const quiet = await succeeds(
      dir.run('dump 0.pgm 1.pgm -o g.npy --native-grid --grid 8 --level slow --threads 1 -q'),
    );
    expect(quiet.stdout + quiet.stderr).toBe('');
    const cells = await readFlow(dir.path('g.npy'));
    expect([cells.width, cells.height]).toEqual([9, 6]);
    expectMotion(cells, 2, -1);
  });

  test('gives a colour picture for .png', async () => {
    const dir = withInputs(scratch());
    const result = await succeeds(dir.run('dump a.pgm b.pgm -o f.png --color-scale 4 --json'));
    expect([result.json().colorScale, result.stderr]).toEqual([4, expect.stringMatching(/colour scale: 4 px/)]);
    const [red, green, blue] = (await readFrame(dir.path('f.png'))).data.subarray(3 * (24 * 64 + 32));
    // Right and a little up is pink.
    expect([red > 250, green < 140, blue > green + 40]).toEqual([true, true, true]);
  });

  test('--resize gives vectors in the new pixels', async () => {
    const dir = withInputs(scratch());
    await succeeds(dir.run('dump a.pgm b.pgm -o f.flo --resize 128x144'));
    const field = await readFlow(dir.path('f.flo'));
    expect([field.width, field.height]).toEqual([128, 144]);
    expectMotion(field, 4, -3);
  });

  test.skipIf(!hasOpenCv())('backward flow, cost and global flow get files of their own', async () => {
    const dir = withInputs(scratch());
    const result = await succeeds(
      dir.run('dump a.pgm b.pgm -o f.flo --backward --cost-format uint32 --global-flow --json'),
    );
    const files = ['f.flo', 'f.backward.flo', 'f.cost.npy', 'f.backward-cost.npy', 'f.global.json'];
    expect([result.json().files, dir.list()]).toEqual([files, [...INPUT_NAMES, ...files].sort()]);
    expectMotion(await readFlow(dir.path('f.backward.flo')), -2, 1);
    const global = JSON.parse(dir.read('f.global.json').toString());
    expect(global).toEqual({ version: 1, frame: 0, x: expect.closeTo(2, 0), y: expect.closeTo(-1, 0) });
    const script = `result = [[c.shape, str(c.dtype), bool(c.any())] for c in map(np.load, ['f.cost.npy', 'f.backward-cost.npy'])]`;
    expect(python(dir.root, script)).toEqual(Array(2).fill([[48, 64], 'uint32', true]));
  });

  test('--roi leaves the rest unknown, marked as .flo files mark it', async () => {
    const dir = withInputs(scratch());
    await succeeds(dir.run('dump a.pgm b.pgm -o f.flo --roi 8,8,16,12 --roi 40,32,8,8'));
    const field = await readFlow(dir.path('f.flo'));
    expect(field.vectors.filter(Number.isFinite).length / 2).toBe(16 * 12 + 8 * 8);
    expectMotion(field, 2, -1);
    expect(dir.read('f.flo').readFloatLE(12)).toBe(1e10);
  });

  test('--hint finds a motion that is missed without it, from a file at any grid', async () => {
    const dir = scratch();
    const frames = scenePair({ width: 512, height: 64, motion: { x: 230, y: 0 }, coarsest: 4 });
    for (const [index, frame] of frames.entries()) dir.write(`${index}.pgm`, pgmOf(frame));
    await writeFlow(
      dir.path('dense.flo'),
      fieldOf(512, 64, () => [229, 0]),
    );
    await writeFlow(
      dir.path('cells.flo'),
      fieldOf(64, 8, () => [229, 0]),
    );
    const shareFound = async (flags: string) => {
      await succeeds(dir.run(`dump 0.pgm 1.pgm -o f.flo --level fast --roi 0,0,256,64${flags}`));
      return (
        (await readFlow(dir.path('f.flo'))).vectors.filter((value) => Math.abs(value - 230) < 2).length / (256 * 64)
      );
    };
    expect(await shareFound('')).toBeLessThan(0.5);
    expect(await shareFound(' --hint dense.flo')).toBeGreaterThan(0.9);
    expect(await shareFound(' --hint cells.flo --hint-grid 8')).toBeGreaterThan(0.9);
  });

  test('takes names with a dash, and names that are not UTF-8', async () => {
    const dir = withInputs(scratch());
    const shell = `mv -- a.pgm -a; mv b.pgm $'\\xe9'; "$@" -o $'-\\xff.flo' -- -a $'\\xe9' && mv -- $'-\\xff.flo' f.flo`;
    expect((await succeeds(dir.run('dump', { shell }))).stderr).toContain('wrote -\\xff.flo');
    expectMotion(await readFlow(dir.path('f.flo')), 2, -1);
  });

  test('writes into a pipe, rather than replacing it', async () => {
    const dir = withInputs(scratch());
    const shell = 'mkfifo pipe; cat pipe >f.flo & "$@" && wait && test -p pipe';
    await succeeds(dir.run('dump a.pgm b.pgm -o pipe --format flo', { shell }));
    expectMotion(await readFlow(dir.path('f.flo')), 2, -1);
  });

  test.skipIf(!hasSamples).each([
    ['middlebury/RubberWhale', 'png', 'flo'],
    ['flyingchairs/0000001', 'ppm', 'flo'],
    ['kitti/2012_000027', 'png', 'png'],
  ])('%s comes out far closer to its truth than no motion is', async (scene, frameType, flowType) => {
    const dir = scratch();
    const folder = `${SAMPLES}/pairs/${scene}`;
    await succeeds(dir.run(['dump', `${folder}/frame1.${frameType}`, `${folder}/frame2.${frameType}`, '-o', 'f.flo']));
    const { endPointError } = (await dir.run(['eval', 'f.flo', `${folder}/flow.${flowType}`, '--json'])).json();
    const truth = await readFlow(`${folder}/flow.${flowType}`);
    const still = new FlowField({ width: truth.width, height: truth.height, vectors: truth.vectors.map(() => 0) });
    expect(endPointError).toBeLessThan(compare(still, truth).endPointError / 2);
  });
});

describe('what is refused leaves no file', () => {
  const dir = withInputs(scratch());
  dir.write('small.pgm', pgmOf(panningFrames(1, 32, 48)[0]));
  dir.write('short.pgm', dir.read('a.pgm').subarray(0, 999));
  dir.write('huge.pgm', 'P5 16384 16384 255\n');
  dir.write('hint.flo', Buffer.concat([Buffer.from('PIEH\x01\0\0\0\x01\0\0\0'), Buffer.alloc(8)]));
  dir.write('picture.png', dir.read('a.pgm'));
  symlinkSync('a.pgm', dir.path('soft.flo'));
  linkSync(dir.path('b.pgm'), dir.path('hard.backward.flo'));
  const before = dir.tree('.');

  test.each([
    ['a.pgm small.pgm -o f.flo', 2, /small.pgm: it is 32×48, but a.pgm is 64×48/],
    ['a.pgm short.pgm -o f.flo', 2, /short.pgm: the file is cut short/],
    ['gone.png lost.png -o f.flo', 2, /gone.png: no such file/],
    ['huge.pgm huge.pgm -o f.flo', 2, /huge.pgm: its size is 16384×16384.*at most 67108864 pixels/],
    ['a.pgm b.pgm -o f.flo --resize 16000x16000', 2, /resized width × height must be at most/],
    ['a.pgm b.pgm -o f.flo --levle fast', 2, /unknown option '--levle'\n\(Did you mean --level/],
    ['a.pgm b.pgm -o f.flo --grid 3', 2, /--grid.*1, 2, 4, 8/],
    ['a.pgm b.pgm -o f.flo --threads 1.5', 2, /--threads.*whole number/],
    ['a.pgm b.pgm -o f.flo --roi 60,0,8,8', 2, /--roi 60,0,8,8 reaches outside the 64×48 frames of a.pgm/],
    ['a.pgm b.pgm -o f.flo --hint hint.flo', 2, /hint.flo: this --hint is 1×1/],
    ['a.pgm b.pgm -o f.flo --hint hint.flo --hint-grid 2', 2, /--hint-grid must be at least the grid/],
    ['a.pgm b.pgm -o f.flo --magnitude-hint 999', 2, /--magnitude-hint must be/],
    ['a.pgm b.pgm -o f.flo --bound 5', 2, /--bound is for --format xy/],
    ['a.pgm b.pgm -o f.flo --step 2', 2, /--step does not apply to a pair/],
    ['a.pgm b.pgm -o f.flo --format npy', 2, /--format must be flo for a .flo file/],
    ['a.pgm b.pgm -o f.txt', 2, /-o must be a file name that ends in .flo/],
    ['a.pgm b.pgm', 2, /required option '-o, --output/],
    ['a.pgm b.pgm b.pgm -o f.flo', 2, /got 3 inputs/],
    ['a.pgm -o out', 2, /a.pgm: it is one image/],
    ['clip.y4m -o f.flo', 2, /names one file/],
    ['clip.y4m -o out --shard 0/2', 2, /--shard needs --list/],
    ['clip.y4m -o out --start 4', 2, /fewer than the two frames.*--start 4/],
    ['https://example.invalid/a.mp4 -o out', 2, /no such file/],
    ['- -o out', 2, /standard input: it is empty/],
    ['picture.png b.pgm -o picture.png', 2, /would overwrite the input picture.png/],
    ['a.pgm b.pgm -o soft.flo', 2, /would overwrite the input a.pgm/],
    ['a.pgm b.pgm -o hard.flo --backward', 2, /hard.backward.flo would overwrite the input b.pgm/],
    ['a.pgm b.pgm -o none/f.flo', 1, /cannot write none\/f.flo: no such file/],
    ['clip.y4m -o clip.y4m', 1, /cannot write clip.y4m: a file stands where/],
  ])('dump %s', async (args, status, message) => {
    await fails(dir.run(`dump ${args}`), status, message);
    expect([dir.tree('.'), dir.list('out')]).toEqual([before, []]);
    expect(dir.list()).not.toContain('out');
  });

  test('a write that fails half way', async () => {
    await fails(dir.run('dump a.pgm b.pgm -o f.flo', { shell: 'ulimit -f 8; "$@"' }), 1, /cannot write f.flo: .*EFBIG/);
    expect(dir.tree('.')).toEqual(before);
  });
});
