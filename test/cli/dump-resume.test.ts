import { existsSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { writesAtOnce } from '../../lib/dataset/write/write-queue.js';
import { withClips } from '../dataset/fixtures.js';
import { type Scratch, scratchFolders, startCli } from '../support/cli.js';
import { fails, numbered, RECORD, succeeds, withInputs } from './fixtures.js';

const scratch = scratchFolders();
const FRAMES = 40;

/** Each finished field's inode, which writing it again would change. */
function inodes(dir: Scratch, folder: string): Record<string, number> {
  const names = dir.list(folder).filter((name) => name.endsWith('.flo'));
  return Object.fromEntries(names.map((name) => [name, statSync(dir.path(`${folder}/${name}`)).ino]));
}

describe('--resume', () => {
  const dir = withInputs(scratch(), FRAMES);
  const input = dir.read('clip.y4m');
  beforeAll(async () => {
    await succeeds(dir.run('dump clip.y4m -o whole'));
  });

  async function expectResumes(args: string, out: string, skipped: number) {
    const before = inodes(dir, out);
    const result = await succeeds(dir.run(`dump ${args} -o ${out} --resume --json`, { input }));
    expect(result.json()).toMatchObject({ backend: 'cpu', pairs: FRAMES - 1 - skipped, skipped });
    expect(inodes(dir, out)).toMatchObject(before);
    expect(dir.tree(out)).toEqual({ ...dir.tree('whole'), [RECORD]: expect.any(String) });
  }

  test.each(['SIGINT', 'SIGTERM', 'SIGKILL'] as const)('finishes a run that %s ended', async (signal) => {
    const { child, done } = startCli(['dump', '-', '-o', signal, '--json'], { cwd: dir.root, input: null });
    child.stdin.write(input.subarray(0, input.length * 0.7));
    await vi.waitUntil(() => existsSync(dir.path(`${signal}/000020.flo`)), { timeout: 60_000 });
    child.kill(signal);
    const result = await done;
    expect(result.signal).toBe(signal);
    const finished = Object.keys(inodes(dir, signal));
    if (signal === 'SIGKILL') {
      dir.write(`${signal}/.vk-optical-flow-1-abc.tmp`, 'half a field');
    } else {
      expect(result.stderr).toContain(`stopped by ${signal}; run it again with --resume`);
      expect(result.json()).toMatchObject({ pairs: finished.length, error: { code: 'ERR_INTERRUPTED' } });
      expect(dir.list(signal)).toEqual([RECORD, ...finished]);
    }
    await expectResumes('-', signal, finished.length);
  });

  test('finishes a list that SIGKILL ended with jobs in flight', async () => {
    const clips = ['0.y4m', '1.y4m', '2.y4m', '3.y4m', '4.y4m', '5.y4m'];
    const set = withClips(scratch(), clips, 150);
    const args = ['dump', ...clips, '--jobs', '3', '--format', 'xy', '--resume', '--json', '-o'];
    await succeeds(set.run([...args, 'whole']));
    const { child, done } = startCli([...args, 'out'], { cwd: set.root });
    await vi.waitUntil(() => existsSync(set.path('out/2/000005_y.jpg')), { timeout: 60_000, interval: 1 });
    child.kill('SIGKILL');
    await done;
    expect((await succeeds(set.run([...args, 'out']))).json().skipped).toBeGreaterThan(0);
    expect(set.tree('out')).toEqual(set.tree('whole'));
  });

  test('finishes a run that filled the disk', async () => {
    await succeeds(dir.run('dump clip.y4m -o full --frames 4'));
    symlinkSync('/dev/full', dir.path('full/000010.flo'));
    await fails(dir.run('dump clip.y4m -o full --resume'), 1, /cannot write full\/000010.flo: no space left/);
    rmSync(dir.path('full/000010.flo'));
    const finished = Object.keys(inodes(dir, 'full')).length;
    expect(finished).toBeGreaterThanOrEqual(10);
    // Only the writes that were under way are finished.
    expect(finished).toBeLessThan(10 + writesAtOnce({ width: 64, height: 48 }, 1));
    await expectResumes('clip.y4m', 'full', finished);
  });

  test('starts a new folder, fills holes, and has nothing to do for a finished one', async () => {
    await expectResumes('clip.y4m', 'holes', 0);
    for (const name of numbered([0, 17, 38])) rmSync(dir.path(`holes/${name}`));
    await expectResumes('clip.y4m', 'holes', FRAMES - 4);
    rmSync(dir.path('holes/000038.flo'));
    await expectResumes('clip.y4m', 'holes', FRAMES - 2);
    dir.write('moved/copy.y4m', input);
    await expectResumes('moved/copy.y4m', 'holes', FRAMES - 1);
  });

  test('starts in the middle of a clip when there are no temporal hints to rebuild', async () => {
    const args = 'dump clip.y4m -o plain --start 1 --step 2 --no-temporal-hints --resume --json';
    await succeeds(dir.run(args));
    const tree = dir.tree('plain');
    for (const name of numbered([21, 37])) rmSync(dir.path(`plain/${name}`));
    expect((await succeeds(dir.run(args))).json()).toMatchObject({ pairs: 2, skipped: 17 });
    expect(dir.tree('plain')).toEqual(tree);
  });

  test('writes only the missing files of a pair, and one left empty by a power cut', async () => {
    const args = 'dump clip.y4m -o parts --frames 3 --backward --cost --resume';
    await succeeds(dir.run(args));
    const [tree, before] = [dir.tree('parts'), inodes(dir, 'parts')];
    rmSync(dir.path('parts/cost/000001.npy'));
    dir.write('parts/backward/000000.flo', '');
    await succeeds(dir.run(args));
    expect([dir.tree('parts'), inodes(dir, 'parts')]).toEqual([tree, before]);
  });
});

describe('results are never mixed', () => {
  const dir = withInputs(scratch());

  test('files with no record, or with one that cannot be read, are refused', async () => {
    dir.write('foreign/000000.flo', 'from another tool');
    await fails(dir.run('dump clip.y4m -o foreign --resume'), 2, /no record of their settings/);
    dir.write(`foreign/${RECORD}`, '{"version": 2, "settings": {"format": "flo"}}');
    await fails(dir.run('dump clip.y4m -o foreign --resume'), 2, /broken or from a later version/);
    expect(dir.read('foreign/000000.flo').toString()).toBe('from another tool');
  });

  test('--overwrite deletes the earlier results and nothing else, once there is something to replace them', async () => {
    await succeeds(dir.run('dump clip.y4m -o again --cost'));
    dir.write('again/notes.txt', 'mine');
    const before = dir.tree('again');
    await fails(dir.run('dump clip.y4m -o again --format npy --overwrite --start 9'), 2, /fewer than the two frames/);
    await fails(dir.run('dump clip.y4m -o again --overwrite --hint again/000003.flo'), 2, /would overwrite the input/);
    expect(dir.tree('again')).toEqual(before);
    await succeeds(dir.run('dump clip.y4m -o again --format npy --frames 2 --overwrite --resume'));
    expect(Object.keys(dir.tree('again')).sort()).toEqual([RECORD, '000000.npy', 'notes.txt']);
  });
});
