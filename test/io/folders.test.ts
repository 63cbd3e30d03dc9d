import { execFileSync } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { holdsFrames } from '../../lib/io/frames/folder-listing.js';
import { listPairs } from '../../lib/io/frames/pairs.js';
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

test('several series are refused, and a pattern chooses one or joins them', async () => {
  const { root } = folderOf(['flow_1.pgm', 'flow_2.pgm', 'img_1.pgm', 'img_2.pgm', 'img_3.pgm']);
  const listed = /2 series of images: img_\*.pgm \(3 files from img_1.pgm\), flow_\*.pgm .*--match.*--pairs/;
  await expectFrames(root, 0, listed);
  const matching = async (match) => drain(readFrames(root, { match }));
  expect(pixelsOf((await matching('img_*')).items)).toEqual(pixelsOf(frames.slice(2)));
  expect(pixelsOf((await matching('*')).items)).toEqual(pixelsOf(frames));
  expect((await matching('*.pgm')).error).toMatch(listed);
  expect((await matching('x*')).error).toMatch(/fits none of its images, which are flow_1.pgm/);
});

test.each([
  [['0.pgm', '1.pgm', '2.pgm', '5.pgm'], /missing frame numbers: 3, 4;/],
  [['0.pgm', '1.pgm', 'cover.pgm'], /left out cover.pgm, with no frame number/],
  [['0.pgm', '1.pgm', '2.pgm', 'thumb_64.pgm'], /left out thumb_64.pgm, named unlike the frames/],
])('%j gives a notice', async (names, notice) => {
  const notices = [];
  await drain(readFrames(folderOf(names).root, { onNotice: (text) => notices.push(text) }));
  expect(notices).toEqual([expect.stringMatching(notice)]);
});

test.each([[['a.mp4', 'b.avi']], [['v1.mp4', 'v1.jpg', 'v2.mp4', 'v2.jpg']], [['run/a.mp4']]])(
  'a folder of %j is sent to --recursive',
  async (names) => {
    await expectFrames(folderOf(names).root, 0, /--recursive/);
  },
);

test('a folder is taken two by two, or refused', async () => {
  const dir = folderOf(['0_a.pgm', '0_b.pgm', '1_a.pgm', '1_b.pgm', 'cover.pgm']);
  const notices = [];
  const pairs = await listPairs(dir.root, { onNotice: (text) => notices.push(text) });
  expect(pairs).toEqual([0, 1].map((scene) => [dir.path(`${scene}_a.pgm`), dir.path(`${scene}_b.pgm`)]));
  expect(notices).toEqual([expect.stringMatching(/left out cover.pgm/)]);
  dir.write('2_a.pgm', 'x');
  await expect(listPairs(dir.root)).rejects.toThrow(/2_a.pgm has no partner/);
  expect(await listPairs(dir.root, { match: '[01]*' })).toEqual(pairs);
});

test.each([
  [['1.png', '2.png', 'notes.txt'], undefined, true],
  [['1.png', 'cover.jpg', 'logo.png', '.2.png'], undefined, false],
  [['flow_1.jpg', 'flow_2.jpg'], 'img_*', false],
])('whether %j with the pattern %s are frames', (names, match, expected) => {
  expect(holdsFrames(names, match)).toBe(expected);
});
