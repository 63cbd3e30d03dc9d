import { appendFileSync, rmSync, utimesSync } from 'node:fs';
import { hostname } from 'node:os';
import { PassThrough } from 'node:stream';
import { describe, expect, it, vi } from 'vitest';
import { type ScoreOptions, type Source, score } from '../../../lib/dataset/index.js';
import { rowsOf } from '../../../lib/dataset/inputs/table.js';
import { CLI, type Scratch, scratchFolders, startCli } from '../../support/cli.js';
import { driverMissing, runOnDriver } from '../../support/driver.js';
import { lit, texture, times, view, y4mOf } from './shots.js';

const scratch = scratchFolders();
const SCENES = times(2, (seed) => texture(seed, 128, 96));
const NAMES = ['a.y4m', 'b.y4m', 'c.y4m'];

/** A pan of this speed, with a cut at frame 3. */
const clip = (speed: number) => y4mOf(times(5, (at) => view(SCENES[at < 3 ? 0 : 1], 64, 48, { x: speed * at })));

function withClips(names = NAMES): Scratch {
  const dir = scratch();
  for (const [at, name] of names.entries()) dir.write(name, clip(at + 1));
  return dir;
}

async function scoreIn(dir: Scratch, inputs: Source | Source[], options: ScoreOptions = {}) {
  const before = process.cwd();
  process.chdir(dir.root);
  try {
    return await score(inputs, { backend: 'cpu', output: 'out.jsonl', ...options });
  } finally {
    process.chdir(before);
  }
}

const text = (dir: Scratch, name = 'out.jsonl') => dir.read(name).toString();
const linesOf = (dir: Scratch, name?: string) =>
  text(dir, name)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

function tableOf(dir: Scratch, name: string): Record<string, string>[] {
  const [header, ...rows] = Array.from(rowsOf(text(dir, name).trimEnd(), ','), ({ cells }) => cells);
  return rows.map((cells) => Object.fromEntries(cells.map((cell, at) => [header[at], cell])));
}

describe('the files of score', () => {
  it('have a record for each input in order, the same for any number of jobs', async () => {
    const dir = withClips();
    const inputs = ['c.y4m', 'missing.y4m', 'a.y4m', 'b.y4m'];
    const result = await scoreIn(dir, inputs, { jobs: 3, perPair: 'pairs.jsonl' });
    expect(result).toMatchObject({ backend: 'cpu', pairs: 12, failed: 1, records: linesOf(dir) });
    expect(result.records.map(({ path }) => path)).toEqual(inputs);
    expect(result.records[1]).toEqual({ path: 'missing.y4m', error: expect.stringContaining('no such'), version: 1 });
    expect(linesOf(dir, 'pairs.jsonl').slice(1, 3)).toMatchObject([
      { path: 'c.y4m', from: 1, to: 2, time: 0.08, cut: false, camera: expect.closeTo(3, 0) },
      { path: 'c.y4m', from: 2, to: 3, cut: true, mean: null },
    ]);
    await scoreIn(dir, inputs, { jobs: 1, output: 'new/one.jsonl' });
    expect(text(dir, 'new/one.jsonl')).toBe(text(dir));
  });

  it("carry a table's columns, and start no formula", async () => {
    const dir = withClips(['=a.y4m', 'b,c.y4m']);
    dir.write('list.csv', '@note,video,fps\n"=1+1",=a.y4m,-2.5\n"say ""hi""\n,there","b,c.y4m", +x\n,-gone.y4m\n');
    await scoreIn(dir, [], { list: 'list.csv', output: 'out.csv' });
    expect(tableOf(dir, 'out.csv')).toMatchObject([
      { path: './=a.y4m', fps: '25', cuts: '[3]', error: '', "'@note": "'=1+1", list_fps: '-2.5' },
      { path: 'b,c.y4m', "'@note": 'say "hi"\n,there', list_fps: "' +x" },
      { path: './-gone.y4m', mean: '', error: expect.stringMatching(/^'-gone/), list_fps: '' },
    ]);
    expect(await scoreIn(dir, [], { list: 'out.csv' })).toMatchObject({ pairs: 8, failed: 1 });
  });

  it('chart one clip', async () => {
    const dir = withClips(["a&b's.y4m", 'b.y4m']);
    await scoreIn(dir, "a&b's.y4m", { output: undefined, plot: 'plot.svg' });
    const svg = text(dir, 'plot.svg');
    expect(svg).toContain('>a&#38;b&#39;s.y4m<');
    expect(svg.match(/class="\w+"/g)).toEqual(['class="cut"', 'class="camera"', 'class="subject"']);
    expect(svg).not.toMatch(/NaN|Infinity/);
    await expect(scoreIn(dir, NAMES, { plot: 'plot.svg' })).rejects.toThrow('--plot draws one clip');
  });

  it.each([
    [{ output: 'out.txt' }, 'must name a .jsonl or .csv'],
    [{ output: 'list.csv' }, 'would overwrite the input'],
    [{ perPair: './out.jsonl' }, 'must be two files'],
    [{ output: undefined, resume: true }, '--resume needs -o'],
  ])('are not made with %o', async (options, message) => {
    const dir = withClips(['a.y4m']);
    dir.write('list.csv', 'path\na.y4m\n');
    await expect(scoreIn(dir, [], { list: 'list.csv', ...options })).rejects.toThrow(message);
    expect(dir.list()).toEqual(['a.y4m', 'list.csv']);
  });
});

describe('resuming scores', () => {
  it('tries failed clips again, repeats no other, and mends lines that were cut short', async () => {
    const [dir, whole] = [withClips(), withClips()];
    const options = { perPair: 'pairs.csv', resume: true };
    await scoreIn(whole, NAMES, options);
    dir.write('a.y4m', 'broken');
    expect(await scoreIn(dir, NAMES, options)).toMatchObject({ failed: 1 });
    dir.write('a.y4m', clip(1));
    rmSync(dir.path('b.y4m'));
    for (const name of ['out.jsonl', '.out.jsonl.journal']) appendFileSync(dir.path(name), '{"key":"a.y4m","rec');
    expect(await scoreIn(dir, NAMES, options)).toMatchObject({ failed: 0, skipped: 2, pairs: 4 });
    expect(await scoreIn(dir, NAMES, options)).toMatchObject({ skipped: 3, pairs: 0 });
    for (const name of ['out.jsonl', 'pairs.csv']) expect(text(dir, name)).toBe(text(whole, name));
  });

  it('keeps a clip that finished out of order before a kill', async () => {
    const dir = withClips();
    dir.write('a.y4m', y4mOf(Array(4000).fill(texture(1, 32, 32))));
    const { child, done } = startCli(['score', ...NAMES, '-o', 'out.jsonl', '-j', '3'], { cwd: dir.root });
    await vi.waitFor(() => expect(text(dir, '.out.jsonl.journal').split('\n')).toHaveLength(4), {
      timeout: 20_000,
      interval: 5,
    });
    child.kill('SIGKILL');
    await done;
    expect(text(dir)).toBe('');
    dir.write('a.y4m', clip(1));
    expect(await scoreIn(dir, NAMES, { resume: true })).toMatchObject({ skipped: 2, pairs: 4 });
    expect(linesOf(dir).map(({ path }) => path)).toEqual(NAMES);
  });

  it('refuses other settings, another shard and a foreign file, and leaves them as they are', async () => {
    const dir = withClips();
    const shard = { index: 0, count: 2 };
    await scoreIn(dir, NAMES, { shard });
    expect(linesOf(dir).map(({ path }) => path)).toEqual(['a.y4m', 'c.y4m']);
    dir.write('other.jsonl', '{}\n');
    const before = dir.tree('.');
    await expect(scoreIn(dir, NAMES, { shard, resume: true, step: 2 })).rejects.toThrow('--step was 1 and is now 2');
    await expect(scoreIn(dir, NAMES, { shard: { index: 1, count: 2 } })).rejects.toThrow('scores of shard 0/2');
    await expect(scoreIn(dir, NAMES, { output: 'other.jsonl', resume: true })).rejects.toThrow('no journal');
    expect(dir.tree('.')).toEqual(before);
  });

  it('refuses a file that another run is writing, unless that run is long dead', async () => {
    const dir = withClips();
    const [pipe, output] = [new PassThrough(), dir.path('out.jsonl')];
    const first = score(pipe, { backend: 'cpu', output });
    await vi.waitFor(() => dir.read('out.jsonl'));
    await expect(scoreIn(dir, NAMES)).rejects.toThrow('another run is writing');
    pipe.end(clip(1));
    expect((await first).records).toEqual(linesOf(dir));
    const lock = dir.write('.out.jsonl.lock', `1 not-${hostname()}\n`);
    await expect(scoreIn(dir, NAMES)).rejects.toThrow('another run is writing');
    utimesSync(lock, 0, 0);
    expect(await scoreIn(dir, NAMES)).toMatchObject({ pairs: 12 });
  });
});

describe('the command score', () => {
  it.skipIf(driverMissing)('looks past a flash on a GPU too', async () => {
    const dir = scratch();
    const frames = times(12, (at) => view(SCENES[at < 9 ? 0 : 1], 96, 64, { x: 2 * at }));
    dir.write('a.y4m', y4mOf(frames.with(3, lit(frames[3], 0, 255))));
    const command = [process.execPath, CLI, 'score', dir.path('a.y4m'), '--backend', 'gpu', '--json'];
    const { stdout, violations } = await runOnDriver('rtx4090', command);
    expect(violations).toEqual([]);
    expect(JSON.parse(stdout)).toMatchObject({
      backend: 'nvidia',
      records: [{ cuts: [9], camera: expect.closeTo(2, 0) }],
    });
  });

  it('prints a table, and exits with 2 if a clip failed', async () => {
    const { status, stdout, stderr } = await withClips().run('score b.y4m missing.y4m');
    expect(
      stdout
        .trim()
        .split('\n')
        .map((line) => line.split(/ +/)),
    ).toMatchObject([
      'path size fps pairs mean meanAbs top5 relative camera subject cuts'.split(' '),
      ['b.y4m', '64×48', '25', '4', ...Array(6).fill(expect.stringMatching(/^\d\.\d+$/)), '3'],
      ['missing.y4m', 'failed'],
    ]);
    expect([status, stderr]).toEqual([2, expect.stringContaining('1 of 2 clips failed')]);
  });
});
