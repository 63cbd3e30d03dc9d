import { execFileSync } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readFrames } from '../../lib/io/index.js';
import { scratchFolders } from '../support/cli.js';
import { bytesOf, drain, panningFrames, pgmOf, pixelsOf } from './fixtures.js';

const scratch = scratchFolders();
const frames = panningFrames(5, 8, 6);

function folderOf(names: string[]) {
  const dir = scratch();
  for (const [index, name] of names.entries()) dir.write(name, pgmOf(frames[index]));
  return dir;
}

async function expectFrames(folder: string, count: number, error?: RegExp) {
  const result = await drain(readFrames(folder));
  expect(pixelsOf(result.items)).toEqual(pixelsOf(frames.slice(0, count)));
  expect(result.error ?? '').toMatch(error ?? /^$/);
}

test.each([
  [['1.pgm', '2.pgm', '10.pgm', '100.pgm']],
  [['f0.pgm', 'F01.PGM', 'f2.Pgm', 'F010.pgm']],
  [['s1_9.pgm', 's1_10.pgm', 's2_1.pgm', 's10_1.pgm']],
  [['99999999999999999998.pgm', '99999999999999999999.pgm', '100000000000000000000.pgm']],
  [['a.pgm', 'B.pgm', 'c.pgm']],
  [['shot.pgm', 'shot (1).pgm']],
  [['-é %d\n1.pgm', '-é %d\n2.pgm']],
])('%j are in order', async (names) => {
  await expectFrames(folderOf(names).root, names.length);
});

test('stray files are passed over', async () => {
  const dir = folderOf(['1.pgm', '2.pgm', '3.pgm', 'cover.pgm']);
  for (const name of ['._1.pgm', '.DS_Store', 'Thumbs.db', 'notes 4.txt', '5.png/inner.txt']) dir.write(name, 'x');
  execFileSync('mkfifo', [dir.path('6.png')]);
  await expectFrames(dir.root, 3);
});

test('names need not be UTF-8', async () => {
  const dir = folderOf(['caf1.pgm']);
  for (const index of [1, 2]) writeFileSync(bytesOf(dir.root, `/caf\xe9${index}.pgm`), pgmOf(frames[index]));
  symlinkSync(scratch().write('elsewhere', pgmOf(frames[3])), bytesOf(dir.root, '/caf\xe93.pgm'));
  await expectFrames(dir.root, 4);
});

test('a change of size names the file, after the frames before it', async () => {
  const dir = folderOf(['1.pgm', '2.pgm']);
  dir.write('3.pgm', pgmOf(panningFrames(1, 6, 8)[0]));
  await expectFrames(dir.root, 2, /3.pgm: frame 2 is 6×8, but the frames before it are 8×6/);
});

test('a broken link is an error, not a gap', async () => {
  const dir = folderOf(['1.pgm', '2.pgm', '4.pgm']);
  symlinkSync('gone', dir.path('3.pgm'));
  await expectFrames(dir.root, 2, /3.pgm: no such file .*\(frame 2\)/);
});

test('two copies of each frame, and no frames at all, are refused', async () => {
  await expectFrames(folderOf(['1.pgm', '1.png', '2.pgm', '2.png']).root, 0, /1.pgm and 1.png look like one frame/);
  await expectFrames(scratch().root, 0, /holds no images/);
});
