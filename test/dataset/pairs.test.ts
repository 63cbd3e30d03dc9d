import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { panningFrames, pgmOf } from '../io/fixtures.js';
import { type Scratch, scratchFolders } from '../support/cli.js';
import { dumpIn, namesIn, recordOf, resultsIn } from './fixtures.js';

const scratch = scratchFolders();
const pairs = { pairs: true };
const listed = { pairs: true, list: 'list.txt' };

/** Writes each two names as a pair with a texture and a size of its own. */
function withPairs(...names: string[]): Scratch {
  const dir = scratch();
  for (const [at, name] of names.entries()) {
    dir.write(name, pgmOf(panningFrames(2, 48 + 8 * (at >> 1), 48, at >> 1)[at % 2]));
  }
  return dir;
}

describe('a folder taken two by two', () => {
  test.each([
    ['_a', '_b'],
    ['_10', '_11'],
  ])('with %s and %s gives each pair the field that it gets alone', async (a, b) => {
    const names = ['000', '001', '002'].flatMap((scene) => [`in/${scene}${a}.pgm`, `in/${scene}${b}.pgm`]);
    const dir = withPairs(...names);
    expect(await dumpIn(dir, 'in', { ...pairs, jobs: 1 })).toMatchObject({ pairs: 3, failed: 0 });
    expect(namesIn(dir)).toEqual(['000', '001', '002'].map((scene) => `${scene}${a}.flo`));
    await dumpIn(dir, names.slice(4), { output: 'alone.flo' });
    expect(dir.read(`out/002${a}.flo`).equals(dir.read('alone.flo'))).toBe(true);
    expect(recordOf(dir).settings.pairs).toBe(true);
  });

  test('resumes, is shared by shards, and refuses other settings at once', async () => {
    const dir = withPairs('in/1_a.pgm', 'in/1_b.pgm', 'in/2_a.pgm', 'in/2_b.pgm');
    const options = { ...pairs, format: 'xy', backward: true, resume: true } as const;
    await dumpIn(dir, 'in', options);
    const whole = dir.tree('out');
    rmSync(dir.path('out/backward/2_a_y.jpg'));
    expect(await dumpIn(dir, 'in', options)).toMatchObject({ pairs: 1, skipped: 1 });
    for (const index of [1, 0]) await dumpIn(dir, 'in', { ...options, output: 'shards', shard: { index, count: 2 } });
    expect([dir.tree('out'), dir.tree('shards')]).toEqual([whole, whole]);
    await expect(dumpIn(dir, 'in', { ...options, grid: 2 })).rejects.toThrow(/--grid was 4/);
    await expect(dumpIn(dir, 'in', { ...options, output: 'in' })).rejects.toThrow(/in is an input/);
    await dumpIn(dir, 'in', { ...pairs, overwrite: true });
    expect(namesIn(dir)).toEqual(['1_a.flo', '2_a.flo']);
  });

  test('does not replace ground truth that has the name of a result', async () => {
    const dir = withPairs('in/1_a.pgm', 'in/1_b.pgm');
    dir.write('in/1_a.flo', 'truth');
    await expect(dumpIn(dir, 'in', { ...pairs, output: 'in' })).rejects.toThrow(/no record of their settings/);
  });

  test('may be one of a tree, where one that does not pair up fails alone', async () => {
    const dir = withPairs('set/x/frame10.pgm', 'set/x/frame11.pgm', 'set/y/1_a.pgm', 'set/y/1_b.pgm', 'set/y/2_a.pgm');
    expect(await dumpIn(dir, 'set', { ...pairs, recursive: true })).toMatchObject({ pairs: 1, failed: 1 });
    expect(namesIn(dir)).toEqual(['x/frame10.flo']);
  });
});

describe('a list of pairs', () => {
  const names = ['x/one a.pgm', 'x/one b.pgm', 'y/two.pgm', 'y/three.pgm'];

  test.each([
    ['blanks', 'x/one a.pgm x/one b.pgm\ny/two.pgm   y/three.pgm\n'],
    ['tabs', 'x/one a.pgm\tx/one b.pgm\r\ny/two.pgm\ty/three.pgm\r\n'],
    ['quotes', '"x/one a.pgm" "x/one b.pgm"\n"y\\two.pgm" "y\\three.pgm"'],
    ['commas and a header', 'first,second\nx/one a.pgm, x/one b.pgm\ny/two.pgm,y/three.pgm'],
    ['semicolons', '\ufeff"x/one a.pgm";"x/one b.pgm"\n;\ny/two.pgm;y/three.pgm'],
  ])('with %s', async (_, text) => {
    const dir = withPairs(...names);
    dir.write('list.txt', text);
    expect(await dumpIn(dir, [], listed)).toMatchObject({ pairs: 2, failed: 0 });
    expect(namesIn(dir)).toEqual(['one a.flo', 'two.flo']);
  });

  test('keeps apart pairs that would share a name, and reports a bad line', async () => {
    const dir = withPairs('x/1.pgm', 'x/2.pgm', 'y/1.pgm', 'y/2.pgm');
    dir.write('list.txt', 'x/1.pgm x/2.pgm\ny/1.pgm y/2.pgm\ny/1.pgm y/1.pgm\nx/2.pgm\nx/2.pgm y/2.pgm');
    const { inputs } = await dumpIn(dir, [], { ...listed, keepTree: true });
    expect(inputs.slice(3).map(({ error }) => error.message)).toEqual([
      'list.txt: line 4 is not two paths, as --pairs needs',
      expect.stringMatching(/both frames must have the same size/),
    ]);
    expect(namesIn(dir)).toEqual(['x/1.flo', 'y/1_1.flo', 'y/1_2.flo']);
  });

  test('may grow between runs, but not change', async () => {
    const dir = withPairs('a.pgm', 'b.pgm', 'c.pgm', 'd.pgm');
    dir.write('list.txt', 'a.pgm b.pgm');
    await dumpIn(dir, [], listed);
    dir.write('list.txt', 'a.pgm b.pgm\nc.pgm d.pgm');
    expect(await dumpIn(dir, [], { ...listed, resume: true })).toMatchObject({ pairs: 1, skipped: 1 });
    const before = resultsIn(dir);
    dir.write('list.txt', 'a.pgm b.pgm\nc.pgm c.pgm');
    await expect(dumpIn(dir, [], { ...listed, resume: true })).rejects.toThrow(/another version of list.txt/);
    expect(resultsIn(dir)).toEqual(before);
  });
});
