import { beforeAll, describe, expect, test, vi } from 'vitest';
import { openClip } from '../../lib/io/frames/open-clip.js';
import { probe, readFrames } from '../../lib/io/index.js';
import { ffmpeg, hasFfmpeg, scratchFolders } from '../support/cli.js';
import { bytesOf, drain, largestDifference, panningFrames, pixelsOf, y4mOf } from './fixtures.js';
import { readAll, spyOnFfmpeg } from './video-support.js';

const scratch = scratchFolders();
const dir = scratch();
const frames = panningFrames(24);
const H264 = '-pix_fmt yuv420p -c:v libx264 -preset veryfast';
const canSpy = process.platform !== 'win32';
const indicesOf = (items) => items.map(({ index }) => index);

describe.skipIf(!hasFfmpeg())('what is asked of a video', () => {
  let whole: Awaited<ReturnType<typeof readAll>>;

  beforeAll(async () => {
    dir.write('in.y4m', y4mOf(frames));
    const uneven = '-vf settb=1/1000,setpts=100*N+1000*gt(N\\,3) -vsync passthrough -enc_time_base 1/1000 -c:v ffv1';
    ffmpeg(dir.root, `-r 24 -i in.y4m ${H264} -output_ts_offset 5 even.mp4 ${uneven} uneven.mkv`);
    whole = await readAll(dir.path('even.mp4'));
  });

  test.each([
    [{ fps: 8 }, [0, 3, 6, 9, 12, 15, 18, 21]],
    [{ from: 0.25, to: 0.5, step: 3 }, [6, 9, 12]],
    [{ start: 5, step: 7, frames: 2 }, [5, 12]],
  ])('%o takes %j', async (options, indices) => {
    const read = await readAll(dir.path('even.mp4'), options);
    expect([indicesOf(read), pixelsOf(read)]).toEqual([indices, pixelsOf(indices.map((index) => whole[index]))]);
    expect(
      largestDifference(
        read.map(({ time }) => time * 24),
        indices,
      ),
    ).toBeLessThan(1e-6);
  });

  test('with a variable rate, a tick in a long gap takes the nearer side', async () => {
    // Frames 0 to 3 are at 0 to 0.3 s, and frame 4 is at 1.4 s.
    expect(indicesOf(await readAll(dir.path('uneven.mkv'), { fps: 1.25 }))).toEqual([0, 3, 6, 14, 22]);
  });

  test.skipIf(!canSpy)('a late start seeks, and gives the same frames', async () => {
    const source = '-f lavfi -i testsrc2=s=1280x720:r=25 -frames:v 70';
    ffmpeg(dir.root, `${source} -c:v libx264 -preset ultrafast -bf 2 -g 20 -x264-params open-gop=1 late.mp4`);
    const read = (options) => readAll(dir.path('late.mp4'), { resize: { width: 64 }, step: 3, ...options });
    const expected = await read({ start: 59, allowDamage: true });
    const starts = spyOnFfmpeg(scratch().root);
    for (const options of [{ start: 59 }, { from: 59 / 25 }]) {
      expect(await read(options)).toEqual(expected);
      expect(starts().at(-1)?.args).toContain(' -ss 1.75');
    }
    expect(indicesOf(expected)).toEqual([59, 62, 65, 68]);
  });

  test('shrinking does not alias', async () => {
    const stripes = Uint8Array.from({ length: 320 * 16 }, (_, at) => 128 + 100 * Math.sin((at % 320) * 1.4));
    dir.write('stripes.y4m', y4mOf([{ width: 320, height: 16, data: stripes }]));
    ffmpeg(dir.root, '-i stripes.y4m -pix_fmt yuv420p -c:v ffv1 stripes.mkv');
    const [{ data, width, height }] = await readAll(dir.path('stripes.mkv'), { resize: { shortSide: 4 } });
    expect([width, height]).toEqual([80, 4]);
    expect(largestDifference(data.subarray(4, 76), Array(72).fill(128))).toBeLessThan(6);
  });

  test('a change of size is fine when both sides are given', async () => {
    ffmpeg(dir.root, `-i in.y4m ${H264} small.h264 ${H264} -s 128x96 large.h264`);
    const joined = dir.write('joined.h264', bytesOf(dir.read('small.h264'), dir.read('large.h264')));
    const read = await readAll(joined, { resize: { width: 64, height: 48 }, step: 5 });
    expect(indicesOf(read)).toEqual([0, 5, 10, 15, 20, 25, 30, 35, 40, 45]);
    for (const { index, data } of read) expect(largestDifference(data, frames[index % 24].data)).toBeLessThan(40);
  });

  test.each(['yuv420p', 'yuv420p10le'])('colour comes with the same gray frame from %s', async (format) => {
    ffmpeg(dir.root, `-f lavfi -i color=0xc04020:s=34x18 -frames:v 1 -pix_fmt ${format} -c:v ffv1 ${format}.mkv`);
    const [path, resize] = [dir.path(`${format}.mkv`), { width: 17 }];
    const clip = await openClip(path, {});
    const { items } = await drain(clip.read({ start: 0, step: 1, frames: 1, resize, withColor: true }));
    expect(pixelsOf(items)).toEqual(pixelsOf(await readAll(path, { resize })));
    const expected = Array(17 * 9)
      .fill([0xc0, 0x40, 0x20])
      .flat();
    for (const { data } of [items[0].color, ...(await readAll(path, { resize, format: 'rgb' }))]) {
      expect(largestDifference(data, expected)).toBeLessThanOrEqual(4);
    }
  });

  test('a narrow band of 16 bits gets one mapping, from any start, as a video and as Y4M', async () => {
    const words = frames
      .slice(0, 4)
      .map(({ data }, index) => Uint16Array.from(data, (value) => 7000 + 9 * index + value));
    const planes = words.flatMap(({ buffer }) => ['FRAME\n', new Uint8Array(buffer)]);
    const y4m = dir.write('thermal.y4m', bytesOf('YUV4MPEG2 W64 H48 F10:1 Cmono16\n', ...planes));
    ffmpeg(dir.root, '-i thermal.y4m -c:v ffv1 thermal.mkv');
    const expected = await readAll(y4m);
    expect(new Set(expected[0].data).size).toBeGreaterThan(100);
    for (const path of [y4m, dir.path('thermal.mkv')]) {
      const onNotice = vi.fn();
      expect(await readAll(path, { start: 2, onNotice })).toEqual(expected.slice(2));
      expect(onNotice.mock.calls).toEqual([[expect.stringMatching(/stretched/)]]);
    }
  });

  test('the track is the one that moves, not a still before it', async () => {
    const still = '-f lavfi -i color=s=32x32:d=0.04 -i in.y4m -map 0 -map 1 -c:v ffv1';
    ffmpeg(dir.root, `${still} still-first.mkv`);
    expect(pixelsOf(await readAll(dir.path('still-first.mkv')))).toEqual(pixelsOf(frames));
  });

  test('probe counts the frames, although the sound is longer', async () => {
    ffmpeg(dir.root, '-r 24000/1001 -i in.y4m -f lavfi -i sine=d=3 -vsync passthrough -c:v mpeg4 sound.mov');
    expect(await probe(dir.path('sound.mov'))).toEqual({ width: 64, height: 48, rate: 24 / 1.001, length: 24 });
  });

  test('a hardware decoder that cannot start gives way to software, with a notice', async () => {
    const onNotice = vi.fn();
    expect(await readAll(dir.path('even.mp4'), { hwaccel: 'absent', onNotice })).toEqual(whole);
    expect(onNotice.mock.calls).toEqual([[expect.stringMatching(/^--hwaccel absent did not start/)]]);
  });

  test('raw YUV is shown the way through Y4M', async () => {
    const { error } = await drain(readFrames(dir.write('raw_64x48.yuv', frames[0].data)));
    expect(error).toMatch(/raw YUV records no frame size.* -video_size 64x48 .*yuv4mpegpipe/);
  });

  test('an ffmpeg that is named and missing is reported by its variable', async () => {
    vi.stubEnv('VK_OPTICAL_FLOW_FFMPEG', dir.path('absent'));
    const { error } = await drain(readFrames(dir.path('even.mp4'))).finally(() => vi.unstubAllEnvs());
    expect(error).toMatch(/did not start from VK_OPTICAL_FLOW_FFMPEG=.*absent/);
  });
});
