import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { bytesOf, panningFrames, pgmOf, y4mOf } from '../io/fixtures.js';
import { canRun, scratchFolders } from '../support/cli.js';
import { fails, numbered, RECORD, succeeds } from './fixtures.js';

const scratch = scratchFolders();

function dataSet(paths: string[]) {
  const dir = scratch();
  for (const [seed, path] of paths.entries()) dir.write(path, y4mOf(panningFrames(3, 48 + 16 * (seed % 2), 48, seed)));
  dir.write('list.txt', paths.join('\n'));
  return dir;
}

describe('dump --list', () => {
  test('gives each clip the files that it would get alone', async () => {
    const dir = dataSet(['cats/clip.y4m', 'dogs/clip.y4m', '-', '#1 .y4m ', 'back\\slash.y4m']);
    for (const [index, frame] of panningFrames(2).entries()) dir.write(`stills/${index}.pgm`, pgmOf(frame));
    const input = `${dir.read('list.txt')}\nstills/\n./cats//clip.y4m\n`;
    const result = await succeeds(dir.run('dump --list - -o out --json', { input }));
    expect(result.json()).toMatchObject({ backend: 'cpu', pairs: 11, failed: 0 });
    expect(result.json().inputs[1]).toMatchObject({ input: 'dogs/clip.y4m', output: 'out/dogs_clip', pairs: 2 });
    expect(result.stderr).toMatch(/left out 1 repeated line/);
    expect(dir.list('out')).toEqual(['#1 ', '-', 'cats_clip', 'dogs_clip', 'slash', 'stills']);
    await succeeds(dir.run('dump stills -o alone'));
    expect(dir.tree('out/stills')).toEqual(dir.tree('alone'));
  });

  test('reports each bad clip and goes on, and --resume then does only what was mended', async () => {
    const dir = dataSet(['a.y4m', 'cut.y4m', 'z.y4m']);
    dir.write('cut.y4m', dir.read('cut.y4m').subarray(0, -1));
    execFileSync('mkfifo', [dir.path('pipe.mp4')]);
    dir.write('list.txt', bytesOf('a.y4m\ngone.y4m\ncut.y4m\npipe.mp4\ncaf\xe9.y4m\nz.y4m\n'));
    const result = await fails(dir.run('dump --list list.txt -o out --json -q'), 2, /4 of 6 inputs failed/);
    expect(result.stderr).toMatch(
      /gone.y4m: no such.*line 2.*\n.*cut.y4m: .*frame 2.*\n.*pipe.mp4: .*\n.*line 5 is not UTF-8/,
    );
    expect(result.json().inputs.map(({ pairs }) => pairs)).toEqual([2, 0, 1, 0, 0, 2]);
    expect(dir.list('out')).toEqual(['a', 'cut', 'z']);
    dir.write('gone.y4m', dir.read('a.y4m'));
    const again = await fails(dir.run('dump --list list.txt -o out --json --resume'), 2, /3 of 6 inputs failed/);
    expect(again.json()).toMatchObject({ pairs: 2, skipped: 5 });
  });

  test("finds a relative path from the working folder or the list's, and never guesses between them", async () => {
    const dir = dataSet(['set/near.y4m', 'set/far.y4m', 'set/both.y4m', 'both.y4m']);
    dir.write('set/list.txt', 'near.y4m\nset\\far.y4m\nboth.y4m');
    await fails(dir.run('dump --list set/list.txt -o out'), 2, /line 3 may mean both.y4m or set\/both.y4m/);
    expect(dir.list('out')).toEqual(['far', 'near']);
  });

  test("does not write pictures into another entry's frames", async () => {
    const dir = dataSet(['clip.y4m']);
    for (const [index, frame] of panningFrames(2).entries()) dir.write(`out/clip/00000${index}.png`, pgmOf(frame));
    dir.write('list.txt', 'clip.y4m\nlinked\n');
    symlinkSync('out/clip', dir.path('linked'));
    const before = dir.tree('out/clip');
    await fails(
      dir.run('dump --list list.txt -o out --format color --overwrite --shard 0/2'),
      2,
      /out\/clip is an input/,
    );
    expect(dir.tree('out/clip')).toEqual(before);
  });

  test('--shard counts from 0, and a shard may be empty', async () => {
    const dir = dataSet(['a.y4m', 'b.y4m', 'c.y4m']);
    await fails(dir.run('dump --list list.txt -o out --shard 2/2'), 2, /I counts from 0 to N-1/);
    expect((await succeeds(dir.run('dump --list list.txt -o out --shard 3/4 --json'))).json().pairs).toBe(0);
    await succeeds(dir.run('dump --list list.txt -o out --shard 0/2'));
    expect([dir.list('out'), dir.list('out/c')]).toEqual([
      ['a', 'c'],
      [RECORD, ...numbered([0, 1])],
    ]);
  });

  test.skipIf(!canRun('parallel', '--version'))('shards under GNU parallel together equal one run', async () => {
    const dir = dataSet(['x/a.y4m', 'y/a.y4m', 'b.y4m', 'c.y4m', 'd.y4m', 'e.y4m', 'f.y4m']);
    await succeeds(dir.run('dump --list list.txt -o one'));
    const shell = 'parallel -j 3 -q "$@" --shard {}/3 ::: 0 1 2';
    const { stdout } = await succeeds(dir.run('dump --list list.txt -o shards --json', { shell }));
    expect(Object.keys(dir.tree('one'))).toHaveLength(21);
    expect(dir.tree('shards')).toEqual(dir.tree('one'));
    expect(stdout.match(/"input":/g)).toHaveLength(7);
  });
});
