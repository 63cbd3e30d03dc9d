import { rmSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { VERSION } from '../../lib/version.js';
import { numbered, RECORD, withInputs } from '../cli/fixtures.js';
import { bytesOf, panningFrames, y4mOf } from '../io/fixtures.js';
import { scratchFolders } from '../support/cli.js';
import { dumpIn, namesIn, recordOf } from './fixtures.js';

const scratch = scratchFolders();

describe('a folder with a version 1 record from release 0.1.0', () => {
  // What `dump clip.y4m -o out --frames 3 --resize 16x --roi 0,0,8,8` of that release recorded.
  const record = {
    version: 1,
    source: 'clip.y4m',
    fingerprint: 'fcc5dd3c1d2326b2',
    settings: {
      format: 'flo',
      backward: false,
      cost: false,
      globalFlow: false,
      grid: 4,
      level: 'medium',
      roi: [{ x: 0, y: 0, width: 8, height: 8 }],
      temporalHints: true,
      resize: { width: 16 },
      nativeGrid: false,
      step: 1,
    },
    backend: 'cpu',
    device: 'CPU (avx2)',
    width: 16,
    height: 16,
  };
  const options = { resize: { width: 16 }, roi: [{ x: 0, y: 0, width: 8, height: 8 }], resume: true };

  function releasedFolder(more = {}) {
    const dir = scratch();
    const frames = [0, 1, 2, 3, 4].map((shift) =>
      Uint8Array.from({ length: 1024 }, (_, at) => ((at + shift) * 37) % 251),
    );
    dir.write('clip.y4m', bytesOf('YUV4MPEG2 W32 H32 F10:1 Cmono\n', ...frames.flatMap((data) => ['FRAME\n', data])));
    dir.write(`out/${RECORD}`, JSON.stringify({ ...record, ...more }));
    for (const name of numbered([0, 1])) dir.write(`out/${name}`, 'from the release');
    return dir;
  }

  test('resumes, with a notice that versions are mixed', async () => {
    const dir = releasedFolder();
    const result = await dumpIn(dir, 'clip.y4m', options);
    expect(result).toMatchObject({ pairs: 2, skipped: 2 });
    expect(result.notices).toContainEqual(expect.stringMatching(`version 0.1.0 with version ${VERSION}`));
    expect(dir.read('out/000001.flo').toString()).toBe('from the release');
    expect(namesIn(dir)).toEqual(numbered([0, 1, 2, 3]));
    expect(recordOf(dir)).toMatchObject({ version: 1, packageVersion: VERSION, earlierVersions: ['0.1.0'], end: 5 });
    expect((await dumpIn(dir, 'clip.y4m', options)).notices).toEqual([]);
  });

  test('is known to be finished', async () => {
    expect(await dumpIn(releasedFolder({ end: 3 }), 'clip.y4m', options)).toMatchObject({
      pairs: 0,
      skipped: 2,
      width: 16,
    });
  });
});

describe('frames chosen by time', () => {
  test('resume exactly, and are not decoded again once finished', async () => {
    const dir = withInputs(scratch(), 20);
    const options = { fps: 4, from: 0.2, resume: true };
    const { pairs } = await dumpIn(dir, 'clip.y4m', options);
    const whole = dir.tree('out');
    rmSync(dir.path(`out/${namesIn(dir)[2]}`));
    expect(await dumpIn(dir, 'clip.y4m', options)).toMatchObject({ pairs: 1, skipped: pairs - 1 });
    expect(dir.tree('out')).toEqual(whole);
    expect(await dumpIn(dir, 'clip.y4m', options)).toMatchObject({ pairs: 0, skipped: pairs, notices: [] });
  });
});

describe('results are never mixed', () => {
  const dir = withInputs(scratch());
  dir.write('other/clip.y4m', y4mOf(panningFrames(5, 64, 48, 1)));
  beforeAll(async () => {
    await dumpIn(dir, 'clip.y4m', { frames: 3, format: 'npy' });
  });

  test.each([
    [{ level: 'fast' }, /--level was "medium" and is now "fast"/],
    [{ format: 'flo', step: 2 }, /--format was "npy" and is now "flo"; --step was 1 and is now 2/],
    [
      { temporalHints: false, roi: [{ x: 0, y: 0, width: 8, height: 8 }] },
      /--temporal-hints was true.*--roi was not set/,
    ],
    [{ backend: 'gpu' }, /--backend was cpu and is now gpu/],
    [{ grid: 2, resume: false }, /--grid was 4 and is now 2.*--overwrite/],
    [{ fps: 5 }, /--fps was not set and is now 5/],
    [{ from: 0.1 }, /--from was not set/],
    [{ to: 9 }, /--to was not set/],
    [{ gap: -1 }, /--gap was not set and is now -1/],
    [{ layout: 'denseflow', format: 'xy' }, /--layout was not set/],
    [{ firstIndex: 1 }, /--first-index was not set/],
    [{ saveFrames: true }, /--save-frames was not set/],
    [{ stack: true }, /--stack was not set/],
    [{ half: true }, /--half was not set/],
    [{ occlusions: true }, /--occlusions was not set/],
    [{ range: 'full' }, /--range was not set/],
    [{ match: 'a*' }, /--match was not set/],
  ])('%j is refused', async (options, message) => {
    const before = dir.tree('out');
    const refusal = { code: 'ERR_INPUT', message: expect.stringMatching(message) };
    await expect(dumpIn(dir, 'clip.y4m', { format: 'npy', resume: true, ...options })).rejects.toMatchObject(refusal);
    expect(dir.tree('out')).toEqual(before);
  });

  test('defaults that are spelled out change nothing', async () => {
    const options = { gap: 1, layout: 'numbered', firstIndex: 0, range: 'auto', half: false } as const;
    expect(await dumpIn(dir, 'clip.y4m', { format: 'npy', resume: true, frames: 3, ...options })).toMatchObject({
      skipped: 2,
    });
  });

  test('another input is refused', async () => {
    const run = dumpIn(dir, 'other/clip.y4m', { format: 'npy', resume: true });
    await expect(run).rejects.toThrow(/came from another version of clip.y4m/);
  });

  test('deep samples that an earlier run mapped otherwise are refused', async () => {
    const deep = panningFrames(4).flatMap(({ data }) => [
      'FRAME\n',
      new Uint8Array(Uint16Array.from(data, (level) => 7000 + level).buffer),
    ]);
    dir.write('deep.y4m', bytesOf('YUV4MPEG2 W64 H48 F10:1 Cmono16\n', ...deep));
    await dumpIn(dir, 'deep.y4m', { output: 'deep', frames: 2 });
    await dumpIn(dir, 'deep.y4m', { output: 'deep', start: 1, frames: 2, resume: true });
    const { stretch, ...unstretched } = recordOf(dir, 'deep');
    expect(stretch.low).toBeGreaterThan(6000);
    dir.write(`deep/${RECORD}`, JSON.stringify(unstretched));
    await expect(dumpIn(dir, 'deep.y4m', { output: 'deep', resume: true })).rejects.toThrow(
      /mapped to 8 bits in another way/,
    );
  });
});
