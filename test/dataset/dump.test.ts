import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { dump } from '../../lib/dataset/index.js';
import { ProgressTracker } from '../../lib/dataset/progress.js';
import { computeFlow, occlusions } from '../../lib/index.js';
import { encodeFlow, readFlow, readFrame } from '../../lib/io/index.js';
import { VERSION } from '../../lib/version.js';
import { expectMotion, numbered, RECORD, succeeds, withInputs } from '../cli/fixtures.js';
import { fieldOf, panningFrames, pgmOf, y4mOf } from '../io/fixtures.js';
import { ffmpeg, hasFfmpeg, scratchFolders } from '../support/cli.js';
import { dumpIn, namesIn, resultsIn, withClips } from './fixtures.js';

const scratch = scratchFolders();
const CLIPS = Array.from({ length: 9 }, (_, clip) => `${clip}.y4m`);

describe('the library', () => {
  test('gives the result that the command prints, and the same files', async () => {
    const dir = withClips(scratch(), CLIPS.slice(0, 3));
    dir.write('list.txt', '0.y4m\n1.y4m\n2.y4m\n');
    const printed = (
      await succeeds(dir.run('dump --list list.txt -o out --format xy --cost --backend cpu --json'))
    ).json();
    const files = dir.tree('out');
    const { notices, ...result } = await dumpIn(dir, [], { list: 'list.txt', format: 'xy', cost: true });
    expect(JSON.parse(JSON.stringify(result))).toEqual(printed);
    expect(dir.tree('out')).toEqual(files);
    expect(notices).toEqual([expect.stringMatching(/^back end: cpu/)]);
  });

  test('takes URLs, a stream and a field as the hint', async () => {
    const dir = withInputs(scratch());
    const hint = fieldOf(16, 12, () => [2, -1]);
    await dump(pathToFileURL(dir.path('clip.y4m')), { output: pathToFileURL(dir.path('url')), backend: 'cpu', hint });
    await dump(Readable.from([dir.read('clip.y4m')]), { output: dir.path('stream'), backend: 'cpu', hint });
    expect(namesIn(dir, 'url')).toEqual(numbered([0, 1, 2, 3]));
    expect(resultsIn(dir, 'stream')).toEqual(resultsIn(dir, 'url'));
  });

  test.each([
    [{ fromat: 'xy' }, /options.fromat .*did you mean "format"/],
    [{ output: undefined }, /options.output must be a path/],
    [{ jobs: 0 }, /options.jobs must be an integer from 1/],
    [{ gap: 0 }, /options.gap must be .* not 0/],
    [{ frames: 1 }, /options.frames must be an integer from 2/],
    [{ shard: { index: 2, count: 2 } }, /options.shard.index/],
    [{ device: [] }, /options.device.length/],
    [{ resize: '64x48' }, /options.resize must be an object/],
    [{ roi: [{ x: 0, y: 0, width: 0, height: 8 }] }, /options.roi\[0\].width/],
    [{ stack: 'yes' }, /options.stack must be true or false/],
    [{ level: 'best' }, /level must be one of/],
    [{ onProgress: true }, /options.onProgress must be a function/],
    [{ signal: {} }, /options.signal must be an AbortSignal/],
  ])('refuses %j', async (options, message) => {
    const dir = withInputs(scratch());
    await expect(dumpIn(dir, 'clip.y4m', options)).rejects.toMatchObject({
      code: 'ERR_VALIDATION',
      message: expect.stringMatching(message),
    });
    expect(dir.list()).not.toContain('out');
  });

  test('rejects for a bad input that is alone, and reports one of many in its place', async () => {
    const dir = withClips(scratch(), ['a.y4m', 'z.y4m']);
    await expect(dumpIn(dir, 'gone.y4m')).rejects.toMatchObject({ code: 'ERR_INPUT' });
    const heard = [];
    const result = await dumpIn(dir, ['a.y4m', 'gone.y4m', 'z.y4m'], {
      jobs: 3,
      onInput: (input) => heard.push(input),
    });
    expect(result).toMatchObject({
      pairs: 4,
      failed: 1,
      error: { message: expect.stringMatching(/1 of 3 inputs failed/) },
    });
    expect(heard).toEqual(result.inputs);
    expect(heard.map(({ input, error }) => [input, error?.code])).toEqual([
      ['a.y4m', undefined],
      ['gone.y4m', 'ERR_INPUT'],
      ['z.y4m', undefined],
    ]);
  });

  test('rejects with the reason of its signal, leaves only whole files, and resumes exactly', async () => {
    const dir = withClips(scratch(), CLIPS.slice(0, 4), 20);
    await dumpIn(dir, CLIPS.slice(0, 4), { output: 'whole' });
    const controller = new AbortController();
    const reason = new Error('enough');
    const options = { jobs: 2, signal: controller.signal, onProgress: () => controller.abort(reason) };
    await expect(dumpIn(dir, CLIPS.slice(0, 4), options)).rejects.toBe(reason);
    const [partial, whole] = [resultsIn(dir), resultsIn(dir, 'whole')];
    expect(whole).toMatchObject(partial);
    expect(Object.keys(partial).length).toBeLessThan(20);
    await dumpIn(dir, CLIPS.slice(0, 4), { resume: true });
    expect(dir.tree('out')).toEqual(dir.tree('whole'));
    await expect(dumpIn(dir, '0.y4m', { output: 'none', signal: controller.signal })).rejects.toBe(reason);
    expect(dir.list()).not.toContain('none');
  });

  test('stops every job if a callback throws', async () => {
    const dir = withClips(scratch(), CLIPS);
    const onInput = () => {
      throw new Error('mine');
    };
    await expect(dumpIn(dir, CLIPS, { jobs: 1, onInput })).rejects.toThrow('mine');
    expect(dir.list('out')).toEqual(['0']);
  });

  test('touches nothing process-wide', async () => {
    const state = () => [process.listenerCount('SIGINT'), process.exitCode, globalThis.gc, process.execArgv.join()];
    const before = state();
    await dumpIn(withInputs(scratch()), 'clip.y4m');
    expect(state()).toEqual(before);
  });

  test("knows the package's version", () => {
    expect(VERSION).toBe(JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')).version);
  });
});

describe('jobs', () => {
  test('give the same bytes however many there are, and those of each clip alone', async () => {
    const dir = withClips(scratch(), CLIPS, 6);
    const options = { format: 'xy', backward: true, cost: true, globalFlow: true } as const;
    for (const jobs of [1, 2, 5, 40]) {
      const result = await dumpIn(dir, CLIPS, { ...options, output: `${jobs}`, jobs });
      expect(result).toMatchObject({ jobs: Math.min(jobs, CLIPS.length), pairs: 45 });
      expect(result.inputs.map(({ input, device }) => [input, device])).toEqual(
        CLIPS.map((clip) => [clip, result.device]),
      );
      expect(dir.tree(`${jobs}`)).toEqual(dir.tree('1'));
    }
    await dumpIn(dir, '6.y4m', options);
    expect(dir.tree('out')).toEqual(dir.tree('1/6'));
  });

  test('take over from a job that has a long clip', async () => {
    const dir = withClips(scratch(), CLIPS);
    const frames = panningFrames(2, 160, 120);
    dir.write('0.y4m', y4mOf(Array.from({ length: 400 }, (_, index) => frames[index % 2])));
    let othersFirst = false;
    const onInput = ({ input }) => {
      if (input === '0.y4m') othersFirst = CLIPS.every((_, clip) => existsSync(dir.path(`out/${clip}/000001.flo`)));
    };
    expect(await dumpIn(dir, CLIPS, { jobs: 2, nativeGrid: true, onInput })).toMatchObject({
      pairs: 399 + 16,
      skipped: 0,
    });
    expect(othersFirst).toBe(true);
  });

  test('all stop when an output cannot be written', async () => {
    const dir = withClips(scratch(), CLIPS);
    mkdirSync(dir.path('out'));
    dir.write('out/1', 'in the way');
    await expect(dumpIn(dir, CLIPS, { jobs: 1 })).rejects.toMatchObject({ code: 'ERR_OUTPUT' });
    expect(dir.list('out')).toEqual(['0', '1']);
  });

  test.skipIf(!hasFfmpeg())(
    'keep a bad video from its neighbours, which get the files that they would get alone',
    async () => {
      const dir = withClips(scratch(), CLIPS.slice(0, 5), 12);
      const videos = [0, 1, 2, 3, 4].map((clip) => `${clip}.avi`);
      ffmpeg(
        dir.root,
        videos
          .map((_, clip) => `-i ${clip}.y4m`)
          .concat(videos.map((video, clip) => `-map ${clip} -c:v mpeg4 -q:v 2 ${video}`))
          .join(' '),
      );
      dir.write('1.avi', 'RIFF\0\0\0\0AVI not a video');
      dir.write('3.avi', dir.read('3.avi').subarray(0, -700));
      const { inputs } = await dumpIn(dir, videos, { jobs: 1 });
      expect(inputs.map(({ error }) => error?.message.slice(0, 6))).toEqual([
        undefined,
        '1.avi:',
        undefined,
        '3.avi:',
        undefined,
      ]);
      for (const clip of [2, 4]) {
        await dumpIn(dir, `${clip}.avi`, { output: `alone${clip}` });
        expect(dir.tree(`out/${clip}`)).toEqual(dir.tree(`alone${clip}`));
      }
    },
  );
});

describe('progress', () => {
  test('only rises, and ends with everything done', async () => {
    const reports = [];
    await dumpIn(withClips(scratch(), CLIPS), CLIPS, { onProgress: (progress) => reports.push(progress) });
    const pairs = reports.map((report) => report.pairs);
    expect(pairs).toEqual(pairs.toSorted((a, b) => a - b));
    expect(reports[0].inputsDone).toBeLessThan(9);
    expect(reports.at(-1)).toMatchObject({ inputs: 9, inputsDone: 9, pairs: 18, fraction: 1, secondsLeft: 0 });
  });

  test.each([
    ['decode', { all: 9e3, frames: 6e3, output: 1e3 }, { encode: 0, disk: 0 }],
    ['flow', { all: 9e3, frames: 2e3, output: 2e3 }, { encode: 0, disk: 0 }],
    ['encode', { all: 9e3, frames: 1e3, output: 6e3 }, { encode: 5, disk: 1 }],
    ['disk', { all: 9e3, frames: 1e3, output: 6e3 }, { encode: 1, disk: 5 }],
  ])('blames %s for the longest wait', (stage, waits, output) => {
    const reports = [];
    const tracker = new ProgressTracker((progress) => reports.push(progress));
    tracker.addPair({ pairs: 0 });
    Object.assign(tracker.waits, waits);
    Object.assign(tracker.output, output);
    tracker.finish();
    expect(reports.at(-1).limitedBy).toBe(stage);
  });
});

describe('gap', () => {
  const frames = panningFrames(8);

  test.each([
    [{ gap: 3 }, [0, 1, 2, 3, 4], 3],
    [{ gap: -2 }, [2, 3, 4, 5, 6, 7], -2],
    [{ gap: -1, frames: 3 }, [1, 2], -1],
    [{ gap: 2, step: 2, start: 1 }, [1, 3], 4],
  ])('%j gives the flow from frames %j to %i further on', async (options, firsts, distance) => {
    const dir = withInputs(scratch(), 8);
    await dumpIn(dir, 'clip.y4m', { ...options, temporalHints: false });
    expect(namesIn(dir)).toEqual(numbered(firsts));
    for (const first of firsts) {
      const { forward } = await computeFlow(frames[first], frames[first + distance], { backend: 'cpu' });
      expect(dir.read(`out/${numbered([first])}`).equals(await encodeFlow(forward.dense()))).toBe(true);
    }
  });

  test('keeps the pairs before a cut, and starts each clip without the last hints', async () => {
    const dir = withClips(scratch(), ['a.y4m', 'b.y4m', 'c.y4m'], 8);
    dir.write('a.y4m', dir.read('a.y4m').subarray(0, -1));
    const { inputs } = await dumpIn(dir, ['a.y4m', 'c.y4m'], { gap: 2, jobs: 1 });
    expect(inputs.map(({ pairs }) => pairs)).toEqual([5, 6]);
    await dumpIn(dir, 'c.y4m', { gap: 2, output: 'alone' });
    expect(dir.tree('out/c')).toEqual(dir.tree('alone'));
    expectMotion(await readFlow(dir.path('alone/000005.flo')), 4, -2);
  });

  test('that is longer than the clip is named', async () => {
    await expect(dumpIn(withInputs(scratch()), 'clip.y4m', { gap: -5 })).rejects.toThrow(
      /fewer than the 6 frames.*--gap -5/,
    );
  });
});

describe('time', () => {
  test.each([
    [{ fps: 2.5 }, [0, 4, 8, 12]],
    [{ from: 0.55, to: 0.9 }, [6, 7, 8]],
    [{ from: 1, fps: 5, gap: -1 }, [12, 14, 16, 18]],
  ])('%j names files by the source frames %j', async (options, firsts) => {
    const dir = withInputs(scratch(), 19);
    await dumpIn(dir, 'clip.y4m', options);
    expect(namesIn(dir)).toEqual(numbered(firsts));
  });
});

test('occlusions are a PNG of what occlusions() gives, with no backward files unless asked', async () => {
  const dir = withInputs(scratch(), 7);
  const [first, , , second] = panningFrames(4);
  dir.write('b.pgm', pgmOf(second));
  const { files } = await dumpIn(dir, ['a.pgm', 'b.pgm'], { output: 'f.flo', occlusions: true, nativeGrid: true });
  expect(files).toEqual(['f.flo', 'f.occlusions.png']);
  const { forward, backward } = await computeFlow(first, second, { backend: 'cpu', backward: true });
  const cells = await occlusions(forward, backward);
  expect(new Set(cells)).toEqual(new Set([0, 255]));
  expect([...(await readFrame(dir.path('f.occlusions.png'))).data]).toEqual([...cells]);
  await dumpIn(dir, 'clip.y4m', { occlusions: true, step: 3 });
  expect(Object.keys(dir.tree('out')).sort()).toEqual([
    RECORD,
    ...numbered([0, 3]),
    'occlusions/000000.png',
    'occlusions/000003.png',
  ]);
  const { data } = await readFrame(dir.path('out/occlusions/000000.png'));
  expect([...data]).toEqual([...data].map((_, pixel) => cells[(pixel >> 8) * 16 + ((pixel % 64) >> 2)]));
});

describe('a combination that makes no sense is refused by name', () => {
  const dir = withInputs(scratch());
  const list = { list: 'list.txt' };

  test.each([
    ['clip.y4m', { stack: true }, /--stack is for --format npy, not flo/],
    ['clip.y4m', { half: true, format: 'xy' }, /--half is for --format npy, not xy/],
    ['clip.y4m', { layout: 'denseflow', format: 'flo' }, /--layout denseflow is for --format xy/],
    ['clip.y4m', { layout: 'denseflow', stack: true }, /--stack does not apply to --layout denseflow/],
    ['clip.y4m', { format: 'npy', stack: true, firstIndex: 1 }, /--first-index does not apply to --stack/],
    ['clip.y4m', { gap: 3, frames: 3 }, /--gap 3 needs more frames than --frames 3/],
    ['clip.y4m', { from: 2, to: 1 }, /\bto\b/],
    ['clip.y4m', { keepTree: true }, /--keep-tree needs --list/],
    ['clip.y4m', { root: '.' }, /--root needs --list/],
    ['clip.y4m', { column: 'path' }, /--column needs --list/],
    ['clip.y4m', { output: 'out.mp4', saveFrames: true }, /--save-frames does not apply to a video as the output/],
    ['clip.y4m', list, /--list names the inputs/],
    ['.', { pairs: true, gap: 2 }, /--gap does not apply to --pairs/],
    ['.', { pairs: true, fps: 2 }, /--fps does not apply to --pairs/],
    ['.', { pairs: true, format: 'npy', stack: true }, /--stack does not apply to --pairs/],
    ['.', { pairs: true, shard: { index: 0, count: 2 }, overwrite: true }, /--overwrite does not apply/],
    ['.', { recursive: true, output: 'out.mp4' }, /-o must be a folder, not a video/],
    ['.', { recursive: true, output: '.' }, /-o must be another folder/],
    [[], { ...list, recursive: true }, /--recursive .* not a --list/],
    [[], {}, /there is no input/],
    [['clip.y4m', '-'], {}, /must be the only input/],
    [['clip.y4m', 'clip.y4m'], { output: 'out.flo' }, /names one file/],
    [['a.pgm', 'b.pgm'], { output: 'out.flo', fps: 2 }, /--fps does not apply to a pair/],
    [['a.pgm', 'b.pgm'], { output: 'out.jpg', layout: 'denseflow' }, /--layout does not apply to a pair/],
  ])('%j with %j', async (inputs, options, message) => {
    const before = dir.list();
    await expect(dumpIn(dir, inputs, options)).rejects.toMatchObject({
      code: 'ERR_VALIDATION',
      message: expect.stringMatching(message),
    });
    expect(dir.list()).toEqual(before);
  });
});
