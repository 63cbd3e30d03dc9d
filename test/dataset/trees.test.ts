import { mkdirSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { panningFrames, pgmOf } from '../io/fixtures.js';
import { type Scratch, scratchFolders } from '../support/cli.js';
import { clipFolders, dumpIn, namesIn, withClips } from './fixtures.js';

const scratch = scratchFolders();
const recursive = { recursive: true };

function withFrames(dir: Scratch, folder: string): Scratch {
  for (const [index, frame] of panningFrames(3).entries()) dir.write(`${folder}/${index}.pgm`, pgmOf(frame));
  return dir;
}

function classTree(): Scratch {
  const dir = withClips(scratch(), [
    'set/walk/z.y4m',
    'set/run/a.b.y4m',
    'set/run/2.Y4M',
    'set/top.y4m',
    'set/.cache/x.y4m',
  ]);
  for (const name of ['notes.txt', 'run/._a.b.y4m', 'run/a.b.jpg', 'run/2.jpg', 'cover.png', 'tool.ts'])
    dir.write(`set/${name}`, 'text');
  mkdirSync(dir.path('set/empty'));
  return withFrames(dir, 'set/walk/take.1');
}

describe('a tree', () => {
  const folders = ['run/2', 'run/a.b', 'top', 'walk/take.1', 'walk/z'];

  test('is mirrored in a stable order, without the other files', async () => {
    const dir = classTree();
    const result = await dumpIn(dir, 'set', recursive);
    expect(result).toMatchObject({ pairs: 10, failed: 0 });
    expect(result.inputs.map(({ output }) => output)).toEqual(folders.map((folder) => `out/${folder}`));
    expect(await dumpIn(dir, 'set/', { ...recursive, resume: true })).toMatchObject({ pairs: 0, skipped: 10 });
    for (const index of [0, 1, 2])
      await dumpIn(dir, 'set', { ...recursive, output: 'shards', shard: { index, count: 3 } });
    expect(dir.tree('shards')).toEqual(dir.tree('out'));
  });

  test('is never searched inside the output, or round a loop of links', async () => {
    const dir = withClips(classTree(), ['elsewhere/far.y4m', 'beside.y4m']);
    const links = {
      'set/run/loop': '..',
      'set/alias': 'walk',
      'set/linked': '../elsewhere',
      'set/self': 'self',
      'set/up': '..',
    };
    for (const [link, target] of Object.entries(links)) symlinkSync(target, dir.path(link));
    const options = { ...recursive, output: 'set/flow', format: 'color', resume: true } as const;
    await dumpIn(dir, 'set', options);
    symlinkSync('flow/top', dir.path('set/into'));
    expect(await dumpIn(dir, 'set', options)).toMatchObject({ pairs: 0, failed: 0 });
    expect(clipFolders(dir, 'set/flow')).toEqual(['linked/far', ...folders]);
  });

  test('reports a broken link to a video, and a tree with no clip', async () => {
    const dir = withClips(scratch(), ['set/a.y4m']);
    symlinkSync('gone', dir.path('set/b.mp4'));
    expect((await dumpIn(dir, 'set', recursive)).inputs).toMatchObject([
      { pairs: 2 },
      { error: { code: 'ERR_INPUT' } },
    ]);
    dir.write('texts/a.txt', 'text');
    await expect(dumpIn(dir, 'texts', recursive)).rejects.toThrow(/texts: there is no video and no folder of frames/);
  });

  test('whose root is a folder of frames writes into the output itself', async () => {
    const dir = withFrames(scratch(), 'frames');
    await dumpIn(dir, 'frames', recursive);
    expect(namesIn(dir)).toEqual(['000000.flo', '000001.flo']);
  });

  test("never writes one clip's flow among another's backward flow", async () => {
    const dir = withClips(scratch(), ['set/a.y4m', 'set/a/backward.y4m']);
    const { inputs } = await dumpIn(dir, 'set', { ...recursive, backward: true });
    expect(inputs).toMatchObject([
      { pairs: 2 },
      { pairs: 0, error: { message: expect.stringMatching(/part of another input's/) } },
    ]);
  });

  test('of videos without the flag gets a message that names it', async () => {
    await expect(dumpIn(withClips(scratch(), ['set/a.y4m']), 'set')).rejects.toThrow(/--recursive/);
  });
});

describe('several inputs', () => {
  test('get a subfolder each, even if they are two', async () => {
    const dir = withFrames(withClips(scratch(), ['x/a.y4m', 'y/a.y4m']), 'stills');
    await dumpIn(dir, ['x/a.y4m', 'y/a.y4m']);
    await dumpIn(dir, ['stills', 'x/a.y4m'], { output: 'tree', keepTree: true });
    await dumpIn(dir, ['x', 'y', 'stills', 'x/a.y4m'], { ...recursive, output: 'roots' });
    expect(['out', 'tree', 'roots'].map((folder) => clipFolders(dir, folder))).toEqual([
      ['x_a', 'y_a'],
      ['stills', 'x/a'],
      ['a', 'stills', 'x/a', 'y/a'],
    ]);
  });
});
