import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readFlow } from '../../lib/io/index.js';
import { RECORD, withInputs } from '../cli/fixtures.js';
import { ffmpeg, hasFfmpeg, hasOpenCv, python, scratchFolders } from '../support/cli.js';
import { dumpIn, namesIn, recordOf, resultsIn } from './fixtures.js';

const scratch = scratchFolders();

function series(prefix: string, first: number, last: number): string[] {
  return Array.from({ length: last - first + 1 }, (_, at) => `${prefix}${String(first + at).padStart(5, '0')}.jpg`);
}

describe('the denseflow layout', () => {
  test.each([
    [{}, '', 0, 3],
    [{ gap: 2 }, 'p2_', 0, 2],
    [{ gap: -1 }, 'm1_', 1, 4],
    [{ gap: -2 }, 'm2_', 2, 4],
    [{ firstIndex: 1 }, '', 1, 4],
  ])("with %j has denseflow's names", async (options, infix, first, last) => {
    const dir = withInputs(scratch());
    await dumpIn(dir, 'clip.y4m', { layout: 'denseflow', ...options });
    expect(namesIn(dir)).toEqual([
      ...series(`flow_x_${infix}`, first, last),
      ...series(`flow_y_${infix}`, first, last),
    ]);
    expect(recordOf(dir).settings).toMatchObject({ layout: 'denseflow', format: 'xy', ...options });
  });

  test('saves every frame, even one that is in no pair', async () => {
    const dir = withInputs(scratch());
    await dumpIn(dir, 'clip.y4m', { layout: 'denseflow', gap: 4, saveFrames: true });
    expect(namesIn(dir)).toEqual(['flow_x_p4_00000.jpg', 'flow_y_p4_00000.jpg', ...series('img_', 0, 4)]);
  });

  test('warns that a stride leaves holes in the numbers', async () => {
    const { notices } = await dumpIn(withInputs(scratch()), 'clip.y4m', { layout: 'denseflow', step: 2 });
    expect(notices).toContainEqual(expect.stringMatching(/numbers of the source's frames/));
  });

  test.skipIf(!hasFfmpeg() || !hasOpenCv())(
    'is counted and read as mmaction2 does it, with frames in colour',
    async () => {
      const dir = withInputs(scratch(), 6);
      ffmpeg(dir.root, '-i clip.y4m -vf format=yuv420p,lutyuv=u=100:v=160 -c:v ffv1 clip.mkv');
      await dumpIn(dir, 'clip.mkv', { layout: 'denseflow', firstIndex: 1, saveFrames: true });
      await dumpIn(dir, 'clip.mkv', { layout: 'denseflow', firstIndex: 1, output: 'plain' });
      expect(resultsIn(dir)).toMatchObject(resultsIn(dir, 'plain'));
      const script = `
import os
counts = [sum(name.startswith(prefix) for name in os.listdir('out')) for prefix in ('img_', 'flow_x_', 'flow_y_')]
flow = [float(np.median(cv2.imread('out/flow_{}_{:05d}.jpg'.format(axis, i), 0))) * 40 / 255 - 20
        for i in range(1, counts[1] + 1) for axis in 'xy']
video = cv2.VideoCapture('clip.mkv')
errors = [float(np.abs(cv2.imread('out/img_{:05}.jpg'.format(i)) - video.read()[1].astype(int)).mean())
          for i in range(1, counts[0] + 1)]
result = [counts, [round(v) for v in flow], max(errors) < 4]`;
      expect(python(dir.root, script)).toEqual([[6, 5, 5], Array(5).fill([2, -1]).flat(), true]);
    },
  );

  test('resumes with a frame missing, and --overwrite removes its files', async () => {
    const dir = withInputs(scratch(), 7);
    const options = { layout: 'denseflow', gap: -2, firstIndex: 1, saveFrames: true, resume: true } as const;
    await dumpIn(dir, 'clip.y4m', options);
    const whole = dir.tree('out');
    for (const name of ['img_00002.jpg', 'img_00007.jpg', 'flow_y_m2_00004.jpg']) {
      rmSync(dir.path(`out/${name}`));
      await dumpIn(dir, 'clip.y4m', options);
      expect(dir.tree('out'), name).toEqual(whole);
    }
    await dumpIn(dir, 'clip.y4m', { frames: 2, overwrite: true });
    expect(namesIn(dir)).toEqual(['000000.flo']);
  });
});

describe('a stack', () => {
  const stack = { format: 'npy', stack: true } as const;

  test.skipIf(!hasOpenCv())('maps into NumPy as the arrays of its pairs, in float32 and float16', async () => {
    const dir = withInputs(scratch(), 9);
    const more = {
      backward: true,
      cost: true,
      globalFlow: true,
      occlusions: true,
      roi: [{ x: 0, y: 0, width: 40, height: 48 }],
    };
    await dumpIn(dir, 'clip.y4m', { format: 'npy', output: 'each', ...more });
    expect(await dumpIn(dir, 'clip.y4m', { ...stack, ...more })).toMatchObject({ pairs: 8 });
    await dumpIn(dir, 'clip.y4m', { ...stack, half: true, output: 'half', ...more });
    await dumpIn(dir, 'clip.y4m', { format: 'npy', half: true, output: 'halves', ...more });
    const script = `
each = lambda pattern, read=np.load: np.stack([read(pattern % i) for i in range(8)])
motion = lambda path: np.float32([json.load(open(path))[axis] for axis in 'xy'])
flow = each('each/%06d.npy')
pairs = [('out/flow.npy', flow), ('half/flow.npy', flow.astype('f2')),
         ('half/flow.npy', each('halves/%06d.npy')),
         ('out/backward/flow.npy', each('each/backward/%06d.npy')),
         ('out/cost/cost.npy', each('each/cost/%06d.npy')),
         ('out/backward-cost/cost.npy', each('each/backward-cost/%06d.npy')),
         ('out/occlusions/occlusions.npy', each('each/occlusions/%06d.png', lambda path: cv2.imread(path, 0))),
         ('out/global/global.npy', each('each/global/%06d.json', motion))]
same = lambda a, b: a.dtype == b.dtype and np.array_equal(a, b, equal_nan=True)
result = [flow.shape, bool(np.isnan(flow).any()), [path for path, b in pairs if not same(np.load(path, mmap_mode='r'), b)]]`;
    expect(python(dir.root, script)).toEqual([[8, 48, 64, 2], true, []]);
    expect((await readFlow(dir.path('halves/000000.npy'))).width).toBe(64);
  });

  test('is whole or not there at all', async () => {
    const dir = withInputs(scratch());
    dir.write('cut.y4m', dir.read('clip.y4m').subarray(0, -1));
    const { inputs } = await dumpIn(dir, ['cut.y4m', 'clip.y4m'], stack);
    expect(inputs).toMatchObject([{ pairs: 0, error: { code: 'ERR_INPUT' } }, { pairs: 4 }]);
    expect([dir.list('out/cut'), dir.list('out/clip')]).toEqual([[RECORD], [RECORD, 'flow.npy']]);
  });

  test('is kept by --resume, made again if it is gone, and never taken for one of other frames', async () => {
    const dir = withInputs(scratch());
    await dumpIn(dir, 'clip.y4m', { ...stack, frames: 4 });
    const whole = dir.tree('out');
    expect(await dumpIn(dir, 'clip.y4m', { ...stack, frames: 4, resume: true })).toMatchObject({
      pairs: 0,
      skipped: 3,
    });
    await expect(dumpIn(dir, 'clip.y4m', { ...stack, resume: true })).rejects.toThrow(
      /--frames was 4 and is now not set/,
    );
    rmSync(dir.path('out/flow.npy'));
    dir.write('out/.vk-optical-flow-1-a.tmp', 'half a stack');
    expect(await dumpIn(dir, 'clip.y4m', { ...stack, frames: 4, resume: true })).toMatchObject({
      pairs: 3,
      skipped: 0,
    });
    expect(dir.tree('out')).toEqual(whole);
  });
});
