import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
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
    for await (const frame of reader) {
      if (frames.push([frame.index, frame.time, pixelsOf([frame, frame.color ?? frame])]) === limit) break;
    }
    return { frames };
  } catch (error) {
    return { frames, error: error.message };
  }
}

const open = (name: string) => openClip(dir.path(name), {});
const alone = async (name: string, request = ALL) => outcomeOf((await open(name)).read(request));

async function together(names: string[], request = ALL) {
  return readTogether(await Promise.all(names.map(async (name) => ({ clip: await open(name), request }))));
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

  test('come the same in a runtime that cannot read into our memory', async () => {
    const expected = await alone('a.mp4');
    Object.defineProperty(process.versions, 'bun', { value: '1', configurable: true });
    onTestFinished(() => void delete process.versions.bun);
    for (const reader of await together(Array(6).fill('a.mp4'))) expect(await outcomeOf(reader)).toEqual(expected);
  });
});
