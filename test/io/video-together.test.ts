import { writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { openClip } from '../../lib/io/frames/open-clip.js';
import { readTogether } from '../../lib/io/frames/read-together.js';
import { ffmpeg, hasFfmpeg, scratchFolders } from '../support/cli.js';
import { panningFrames, pixelsOf, y4mOf } from './fixtures.js';
import { packetsOf, spyOnFfmpeg } from './video-support.js';

const scratch = scratchFolders();
const dir = scratch();
const ALL = { start: 0, step: 1, frames: Infinity };

/** A reader's indices, times and pixels, and the message that it ends with. */
async function outcomeOf(reader, limit = Infinity) {
  const frames: unknown[] = [];
  try {
    for await (const batch of reader) {
      for (const frame of [batch].flat()) {
        if (frames.push([frame.index, frame.time, pixelsOf([frame, frame.color ?? frame])]) === limit)
          return { frames };
      }
    }
    return { frames };
  } catch (error) {
    return { frames, error: error.message };
  }
}

const open = (name: string, options = {}) => openClip(dir.path(name), options);
const alone = async (name: string, request = ALL) => outcomeOf((await open(name)).read(request));

async function together(names: string[], request = ALL, options = {}) {
  return readTogether(await Promise.all(names.map(async (name) => ({ clip: await open(name, options), request }))));
}

async function expectSameAsAlone(names: string[], request = ALL) {
  const outcomes = [];
  for (const reader of await together(names, request)) outcomes.push(await outcomeOf(reader));
  for (const name of new Set(names)) {
    const expected = await alone(name, request);
    for (const [at, outcome] of outcomes.entries()) if (names[at] === name) expect(outcome, name).toEqual(expected);
  }
  return outcomes;
}

describe.skipIf(!hasFfmpeg() || process.platform === 'win32')('videos read together', () => {
  beforeAll(() => {
    dir.write('in.y4m', y4mOf(panningFrames(12, 160, 120)));
    const h264 = '-pix_fmt yuv420p -c:v libx264 -preset veryfast';
    const outputs = [
      `${h264} -qp 4 -bf 0 a.mp4`,
      '-frames:v 9 -vf hflip -c:v mpeg4 b.avi',
      `-frames:v 1 -vf vflip ${h264} one.mkv`,
      '-s 99x131 -c:v ffv1 -pix_fmt yuv444p odd.mkv',
      '-c:v mjpeg full.avi',
    ];
    ffmpeg(dir.root, `-i in.y4m ${outputs.join(' ')}`);
    for (const frame of [0, 6]) {
      const { pos, size } = packetsOf(dir.path('a.mp4'))[frame];
      dir.write(`bad${frame}.mp4`, dir.read('a.mp4').fill(0, pos + (size >> 1), pos + size));
    }
    dir.write('noise.mp4', '\0\x01\x02'.repeat(99));
  });

  test('share one ffmpeg, which ends with them, however much of each is taken', async () => {
    const expected = [await alone('b.avi'), await alone('a.mp4')];
    const starts = spyOnFfmpeg(scratch().root);
    const readers = await together(['a.mp4', 'one.mkv', 'a.mp4', 'b.avi', 'a.mp4', 'b.avi']);
    await outcomeOf(readers[0], 3);
    await readers[1].return();
    await readers[2].return();
    expect([await outcomeOf(readers[3]), await outcomeOf(readers[4])]).toEqual(expected);
    await readers[5].return();
    expect(starts()).toHaveLength(1);
    expect(() => process.kill(starts()[0].pid, 0)).toThrow(/ESRCH/);
  });

  test.each([ALL, { ...ALL, start: 2, fps: 4, resize: { shortSide: 30 }, withColor: true }])(
    'of any size and kind give what they give alone, for %o',
    async (request) => {
      const outcomes = await expectSameAsAlone(['a.mp4', 'one.mkv', 'odd.mkv', 'in.y4m', 'full.avi', 'b.avi'], request);
      expect(outcomes.map(({ frames }) => frames.length)).toEqual(
        request.fps ? [4, 0, 4, 4, 4, 3] : [12, 1, 12, 12, 12, 9],
      );
    },
  );

  test('fail alone', async () => {
    const outcomes = await expectSameAsAlone(['b.avi', 'bad6.mp4', 'b.avi', 'noise.mp4', 'bad0.mp4', 'b.avi']);
    expect(outcomes.map(({ error }) => error?.match(/at frame \d|unknown format/)?.[0])).toEqual([
      ...[undefined, 'at frame 6', undefined, 'unknown format', 'at frame 0', undefined],
    ]);
  });

  test('long ones share an ffmpeg only where each has one thread, and is read to its end', async () => {
    ffmpeg(dir.root, '-f lavfi -i color=gray:1280x720:d=10 -c:v libx264 -preset ultrafast long.mp4');
    const whole = { ...ALL, step: 100, resize: { shortSide: 18 } };
    await alone('long.mp4', { ...whole, frames: 1 });
    const starts = spyOnFfmpeg(scratch().root);
    const cases = [
      [whole, 1, 1],
      [whole, 2, 2],
      [{ ...whole, frames: 3 }, 1, 2],
      [{ ...whole, to: 9 }, 1, 2],
    ];
    for (const [request, decodeThreads, expected] of cases) {
      const before = starts().length;
      for (const reader of await together(['long.mp4', 'long.mp4'], request, { decodeThreads })) {
        expect((await outcomeOf(reader)).frames.map(([index]) => index)).toEqual([0, 100, 200]);
      }
      expect(starts().length - before, JSON.stringify([request, decodeThreads])).toBe(expected);
    }
  });

  test('still share an ffmpeg that refuses -thread_queue_size', async () => {
    const expected = await alone('a.mp4');
    const refusal = 'echo "[error] Option thread_queue_size cannot be applied to input url" >&2; exit 1';
    const script = `#!/bin/sh\ncase "$*" in *-thread_queue_size*) ${refusal};; esac\nexec ffmpeg "$@"\n`;
    const bin = scratch();
    writeFileSync(bin.path('strict'), script, { mode: 0o755 });
    vi.stubEnv('VK_OPTICAL_FLOW_FFMPEG', bin.path('strict'));
    const starts = spyOnFfmpeg(bin.root);
    for (const reader of await together(Array(5).fill('a.mp4'))) expect(await outcomeOf(reader)).toEqual(expected);
    expect(starts().map(({ args }) => args.match(/ -i /g).length)).toEqual([5, 1, 4]);
  });

  test('come the same in a runtime that cannot read into our memory', async () => {
    const expected = await alone('a.mp4');
    Object.defineProperty(process.versions, 'bun', { value: '1', configurable: true });
    onTestFinished(() => void delete process.versions.bun);
    for (const reader of await together(Array(6).fill('a.mp4'))) expect(await outcomeOf(reader)).toEqual(expected);
  });
});
