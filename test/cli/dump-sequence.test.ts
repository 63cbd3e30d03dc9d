import { describe, expect, test } from 'vitest';
import { colorize, compare, readFlow, readFrame, readFrames } from '../../lib/io/index.js';
import { drain, largestDifference, panningFrames, pgmOf, y4mOf } from '../io/fixtures.js';
import { canRun, ffmpeg, hasFfmpeg, scratchFolders } from '../support/cli.js';
import { expectMotion, fails, INPUT_NAMES, numbered, RECORD, succeeds, withInputs } from './fixtures.js';

const scratch = scratchFolders();
const NO_FFMPEG = { PATH: '/nonexistent' };

describe('a sequence', () => {
  test('of N frames gives N-1 fields, the same from a file, a folder and any pipe, with no ffmpeg', async () => {
    const dir = withInputs(scratch(), 11);
    for (const [index, frame] of panningFrames(11).entries()) dir.write(`frames/${index + 1}.pgm`, pgmOf(frame));
    const result = await succeeds(dir.run('dump clip.y4m -o new/file --json', { env: NO_FFMPEG }));
    expect(result.json()).toMatchObject({ backend: 'cpu', pairs: 10, skipped: 0, width: 64, height: 48 });
    expect(dir.list('new/file')).toEqual([RECORD, ...numbered([0, 1, 2, 3, 4, 5, 6, 7, 8, 9])]);
    expectMotion(await readFlow(dir.path('new/file/000009.flo')), 2, -1);

    await succeeds(dir.run('dump frames -o folder', { env: NO_FFMPEG }));
    await succeeds(dir.run('dump - -o stdin', { input: dir.read('clip.y4m'), env: NO_FFMPEG }));
    await succeeds(dir.run('dump -o substituted', { shell: '"$@" <(cat clip.y4m)' }));
    await succeeds(dir.run('dump fifo -o late', { shell: 'mkfifo fifo; (sleep 1; cat clip.y4m >fifo) & "$@"' }));
    for (const out of ['folder', 'stdin', 'substituted', 'late']) {
      expect(dir.tree(out), out).toEqual({ ...dir.tree('new/file'), [RECORD]: expect.any(String) });
    }
  });

  test('--start, --step and --frames pick frames, and files are named by the first of each pair', async () => {
    const dir = withInputs(scratch(), 12);
    // Standard input stays open: the run must end when it has its frames.
    await succeeds(
      dir.run('dump - -o out --start 1 --step 3 --frames 3', {
        shell: '"$@" < <(cat clip.y4m; exec sleep 100 2>&-); s=$?; kill $!; exit $s',
      }),
    );
    expect(dir.list('out')).toEqual([RECORD, ...numbered([1, 4])]);
    expectMotion(await readFlow(dir.path('out/000004.flo')), 6, -3);
  });

  test('with --no-temporal-hints each field is that of its pair alone', async () => {
    const dir = withInputs(scratch());
    await succeeds(dir.run('dump clip.y4m -o all --no-temporal-hints'));
    await succeeds(dir.run('dump clip.y4m -o last --start 3'));
    expect(dir.read('all/000003.flo').equals(dir.read('last/000003.flo'))).toBe(true);
  });

  test('keeps the other results in subfolders', async () => {
    const dir = withInputs(scratch(), 3);
    const result = await succeeds(
      dir.run('dump clip.y4m -o out --format xy --bound 1.5 --backward --cost --global-flow'),
    );
    expect(result.stderr).toMatch(/\d+ vectors clamped to the --bound of ±1.5 px/);
    const endings = ['_x.jpg', '_y.jpg'].flatMap((ending) => [`#${ending}`, `backward/#${ending}`]);
    const patterns = [...endings, 'cost/#.npy', 'backward-cost/#.npy', 'global/#.json'];
    const names = patterns.flatMap((pattern) => numbered([0, 1], '').map((index) => pattern.replace('#', index)));
    expect(Object.keys(dir.tree('out')).sort()).toEqual([RECORD, ...names].sort());
    const centre = async (name: string) => (await readFrame(dir.path(`out/${name}`))).data[24 * 64 + 32];
    expect([await centre('000001_x.jpg'), await centre('backward/000001_x.jpg')]).toEqual([255, 0]);
    expect(JSON.parse(dir.read('out/global/000001.json').toString())).toMatchObject({
      frame: 1,
      x: expect.closeTo(2, 0),
    });
  });

  test('has one colour scale, which it prints', async () => {
    const dir = scratch();
    const frames = panningFrames(4, 400, 300);
    dir.write('clip.y4m', y4mOf([frames[0], frames[1], frames[3]]));
    await succeeds(dir.run('dump clip.y4m -o flo'));
    const result = await succeeds(dir.run('dump clip.y4m -o color --format color --json'));
    expect([result.json().colorScale, result.stderr]).toEqual([5, expect.stringMatching(/colour scale: 5 px/)]);
    for (const name of numbered([0, 1], '')) {
      const expected = colorize(await readFlow(dir.path(`flo/${name}.flo`)), { scale: 5 });
      expect(largestDifference((await readFrame(dir.path(`color/${name}.png`))).data, expected.data)).toBe(0);
    }
  });

  test('that is cut short keeps its finished fields, names the frame and fails', async () => {
    const dir = withInputs(scratch());
    const run = dir.run('dump - -o out --json', { input: dir.read('clip.y4m').subarray(0, -9) });
    const result = await fails(run, 2, /standard input: it is cut short in frame 4/);
    expect(result.json()).toMatchObject({ pairs: 3, error: { code: 'ERR_INPUT' } });
    expect(dir.list('out')).toEqual([RECORD, ...numbered([0, 1, 2])]);
  });

  test('may be written among its frames, unless as pictures', async () => {
    const dir = scratch();
    for (const [index, frame] of panningFrames(3).entries()) dir.write(`in/00000${index}.png`, pgmOf(frame));
    const before = dir.tree('in');
    await fails(dir.run('dump in -o in/ --format color --overwrite'), 2, /in\/ is an input/);
    await succeeds(dir.run('dump in -o in'));
    expect(dir.tree('in')).toMatchObject({ ...before, '000001.flo': expect.any(String) });
  });

  test('says how to install a missing ffmpeg', async () => {
    const dir = withInputs(scratch());
    dir.write('a.mp4', '\0\0\0\x18ftypisom');
    await fails(dir.run('dump a.mp4 -o out', { env: NO_FFMPEG }), 2, /a.mp4: .*needs ffmpeg.*apt install ffmpeg/);
    await fails(dir.run('dump clip.y4m -o f.mp4', { env: NO_FFMPEG }), 1, /f.mp4: .*needs ffmpeg/);
  });
});

describe('progress', () => {
  test('is plain lines in a log', async () => {
    const shell =
      '(head -c 70000 clip.y4m; until [ -e out/000001.flo ]; do sleep 0.1; done; sleep 1; tail -c +70001 clip.y4m) | "$@"';
    const { stderr } = await succeeds(withInputs(scratch(), 30).run('dump - -o out', { shell }));
    expect(stderr).toMatch(/^standard input: \d+ pairs, [\d.]+ pairs\/s$/m);
    expect(stderr).not.toMatch(/\r|\[K/);
  });

  test.skipIf(!canRun('script', '--version'))('is a bar with the rate and the time left on a terminal', async () => {
    const options = { shell: 'script -qec "$(printf "%q " "$@")" /dev/null', env: { TERM: 'xterm', SHELL: 'bash' } };
    const { stdout } = await succeeds(withInputs(scratch()).run('dump clip.y4m -o out', options));
    expect(stdout).toMatch(/\[#+-+\] 2\/4 pairs, [\d.]+ pairs\/s, \d:\d\d left/);
  });
});

describe.skipIf(!hasFfmpeg())('video', () => {
  test('gives the same files as its frames do', async () => {
    const dir = withInputs(scratch());
    ffmpeg(dir.root, '-i clip.y4m -c:v ffv1 clip.mkv');
    await succeeds(dir.run('dump clip.y4m clip.mkv -o out'));
    expect(dir.tree('out/clip_mkv')).toEqual({ ...dir.tree('out/clip_y4m'), [RECORD]: expect.any(String) });
    // ffmpeg resizes the one and sharp the other.
    await succeeds(dir.run('dump clip.y4m clip.mkv -o small --resize short:36'));
    const [y4m, mkv] = await Promise.all(
      ['y4m', 'mkv'].map((type) => readFlow(dir.path(`small/clip_${type}/000003.flo`))),
    );
    expectMotion(mkv, 1.5, -0.75);
    expect(compare(mkv, y4m).endPointError).toBeLessThan(0.05);
  });

  test('is written for .mp4, in order, with a frame for each pair, even from an odd and cut input', async () => {
    const dir = scratch();
    const frames = panningFrames(3, 65, 47);
    dir.write('clip.y4m', y4mOf([0, 1, 1, 2, 2, 0].map((index) => frames[index])).subarray(0, -9));
    await fails(
      dir.run('dump clip.y4m -o -f%d.mp4 --backward --global-flow --color-scale 3 --no-temporal-hints'),
      2,
      /cut short in frame 5/,
    );
    expect(dir.list()).toEqual(['-f%d.backward.mp4', '-f%d.global', '-f%d.mp4', 'clip.y4m']);
    for (const name of ['-f%d.mp4', '-f%d.backward.mp4']) {
      const { items } = await drain(readFrames(dir.path(name)));
      expect(items[0]).toMatchObject({ width: 66, height: 48 });
      // A still pair is white.
      expect(items.map(({ data }) => data[24 * 66 + 32] > 240)).toEqual([false, true, false, true]);
    }
  });

  test('is not left half written, and never replaces its input', async () => {
    const dir = withInputs(scratch());
    await fails(dir.run('dump clip.y4m -o f.mp4', { shell: 'ulimit -f 1; "$@"' }), 1, /cannot write f.mp4/);
    await fails(dir.run('dump clip.y4m -o none/f.mp4'), 1, /cannot write none\/f.mp4/);
    expect(dir.list()).toEqual(INPUT_NAMES);
    dir.write('clip.mp4', dir.read('clip.y4m'));
    await fails(dir.run('dump clip.mp4 -o clip.mp4'), 2, /would overwrite the input/);
    await fails(dir.run('dump - -o clip.mp4', { shell: '"$@" <clip.mp4' }), 2, /would overwrite the input/);
  });
});
