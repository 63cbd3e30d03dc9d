import { readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { readFrames } from '../../lib/io/index.js';
import { ffmpeg, hasFfmpeg, scratchFolders } from '../support/cli.js';
import { bytesOf, drain, largestDifference, panningFrames, pgmOf, pixelsOf, y4mOf } from './fixtures.js';
import { readAll } from './video-support.js';

const scratch = scratchFolders();
const dir = scratch();
const frames = panningFrames(6, 65, 47);

function make(name: string, options: string, input = 'odd.y4m'): string {
  ffmpeg(dir.root, `-i ${input} ${options} ${name}`);
  return dir.path(name);
}

/** Reads the clean video with a shell script in ffmpeg's place. */
function readThrough(script: string) {
  const bin = scratch();
  writeFileSync(bin.path('ffmpeg'), `#!/bin/sh\nPATH='${process.env.PATH}'\n${script}\n`, { mode: 0o755 });
  vi.stubEnv('PATH', bin.root).stubEnv('VK_OPTICAL_FLOW_FFMPEG', '');
  return drain(readFrames(dir.path('clean.mkv'))).finally(() => vi.unstubAllEnvs());
}

describe.skipIf(!hasFfmpeg())('video', () => {
  beforeAll(() => {
    dir.write('odd.y4m', y4mOf(frames));
    dir.write('long.y4m', y4mOf(panningFrames(40, 160, 120)));
    make('clean.mkv', '-c:v ffv1');
  });

  test.each([
    ['gray', 0],
    ['gray16le', 0],
    ['bgr0', 0],
    ['yuv420p', 1],
    ['yuva420p', 1],
    ['yuv422p10le', 1],
  ])('odd-sized %s gives the source at full range', async (format, tolerance) => {
    const read = await readAll(make(`${format}.mkv`, `-c:v ffv1 -pix_fmt ${format}`));
    expect(read.map(({ width, height }) => [width, height])).toEqual(frames.map(() => [65, 47]));
    for (const [index, { data }] of read.entries()) {
      expect(largestDifference(data, frames[index].data)).toBeLessThanOrEqual(tolerance);
    }
  });

  test('limited-range video reads the same as Y4M, as 10 bits and through ffmpeg', async () => {
    const expected = pixelsOf(await readAll(make('yuv.y4m', '-pix_fmt yuv420p')));
    const copies = [
      make('yuv.mkv', '-c:v ffv1', 'yuv.y4m'),
      make('deep.mkv', '-c:v ffv1 -pix_fmt yuv420p10le', 'yuv.y4m'),
    ];
    for (const copy of copies) expect(pixelsOf(await readAll(copy)), copy).toEqual(expected);
  });

  test('a variable frame rate neither repeats nor drops a frame', async () => {
    const timing = '-vf settb=1/1000,setpts=if(lt(N\\,3)\\,N\\,N*2000) -vsync passthrough -enc_time_base 1/1000';
    expect(pixelsOf(await readAll(make('vfr.mkv', `${timing} -c:v ffv1`)))).toEqual(pixelsOf(frames));
  });

  test('the display matrix is applied', async () => {
    const movie = readFileSync(make('lying.mov', '-vf transpose=cclock -c:v png'));
    // A quarter turn clockwise, in the track header's matrix.
    const matrix = movie.indexOf('tkhd') + 44;
    for (const [cell, value] of [
      [0, 0],
      [1, 1],
      [3, -1],
      [4, 0],
    ])
      movie.writeInt32BE(value << 16, matrix + 4 * cell);
    expect(pixelsOf(await readAll(dir.write('phone.mov', movie)))).toEqual(pixelsOf(frames));
  });

  test('sound, cover art and a title like a log line change nothing', async () => {
    dir.write('cover.pgm', pgmOf(panningFrames(1)[0]));
    const inputs = '-i cover.pgm -f lavfi -i sine=d=3 -map 2 -map 1 -map 0 -c:v png -disposition:v:0 attached_pic';
    const title = '-metadata title=\n[error]\tPacket\tcorrupt\n';
    expect(pixelsOf(await readAll(make('rich.mp4', `${inputs} ${title}`)))).toEqual(pixelsOf(frames));
  });

  test.each(['a.gif', 'a.apng'])('the animation %s is a video', async (name) => {
    expect(await readAll(make(name, '-vsync passthrough'))).toHaveLength(6);
  });

  test.each(['-i', 'pipe:0', 'concat:a|b.mkv', 'a%d *?.mkv', '$(x); \'"\n.mkv', 'caf\udce9.mkv'])(
    'the name %j is only a name',
    async (name) => {
      const here = scratch();
      writeFileSync(bytesOf(`${here.root}/${name.replace('\udce9', '\xe9')}`), dir.read('clean.mkv'));
      const before = process.cwd();
      process.chdir(here.root);
      const read = await readAll(name).finally(() => process.chdir(before));
      expect(pixelsOf(read)).toEqual(pixelsOf(frames));
    },
  );

  test.each([
    ['list.m3u8', '#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nclean.mkv\n#EXT-X-ENDLIST\n', /Playlists are not/],
    ['list.avi', 'ffconcat version 1.0\nfile clean.mkv\n#\x01', /Playlists are not/],
    ['notes.txt', 'ffmpeg would draw this as a video\n'.repeat(500), /it is text/],
    ['noise.mp4', '\0\x01\x02'.repeat(99), /broken, cut short or of an unknown format/],
    ['one.pgm', pgmOf(frames[0]), /it is one image/],
  ])('%s is refused', async (name, content, message) => {
    expect(await drain(readFrames(dir.write(name, content)))).toEqual({
      items: [],
      error: expect.stringMatching(message),
    });
  });

  test('sound alone is refused', async () => {
    ffmpeg(dir.root, '-f lavfi -i sine=d=0.1 sound.wav');
    expect((await drain(readFrames(dir.path('sound.wav')))).error).toMatch(/no video stream/);
  });

  test.each([
    ['mp4', '-c:v libx264 -qp 8 -pix_fmt yuv420p -movflags faststart'],
    ['mkv', '-c:v libx264 -qp 8 -pix_fmt yuv420p'],
    ['ts', '-c:v libx264 -qp 8 -pix_fmt yuv420p'],
    ['avi', '-c:v mjpeg'],
  ])('a cut %s gives only true frames, then names the next', async (type, options) => {
    const path = make(`whole.${type}`, options, 'long.y4m');
    const whole = pixelsOf(await readAll(path));
    expect(whole).toHaveLength(40);
    const bytes = readFileSync(path);
    for (const share of [0.71, 0.8, 0.87]) {
      const { items, error } = await drain(
        readFrames(dir.write(`cut.${type}`, bytes.subarray(0, bytes.length * share))),
      );
      expect(items.length).toBeGreaterThan(5);
      expect(pixelsOf(items).map((frame) => whole.indexOf(frame))).toEqual(items.map((_, index) => index));
      expect(error).toMatch(new RegExp(`^ERR_INPUT: .*cut.${type}: .* at frame ${items.length}$`));
    }
  });

  test('damage stops the frames there, unless it is allowed', async () => {
    const path = make('sound.avi', '-c:v mpeg4 -q:v 2', 'long.y4m');
    const whole = pixelsOf(await readAll(path));
    const bytes = readFileSync(path);
    const starts = [...bytes.toString('latin1').matchAll(/00dc....\0\0.\xb6/gs)].map(({ index }) => index);
    const damaged = dir.write('damaged.avi', bytes.fill(0, starts[15] + 30, starts[15] + 90));
    const { items, error } = await drain(readFrames(damaged));
    expect(pixelsOf(items)).toEqual(whole.slice(0, items.length));
    expect(error).toMatch(new RegExp(`damaged at frame ${items.length}$`));
    expect(await readAll(damaged, { allowDamage: true })).toHaveLength(40);
  });

  test('a change of size is an error, not a silent rescale', async () => {
    const parts = ['64x48', '80x64'].map((size) => readFileSync(make(`${size}.h264`, `-s ${size} -pix_fmt yuv420p`)));
    const { items, error } = await drain(readFrames(dir.write('joined.h264', Buffer.concat(parts))));
    expect(items).toHaveLength(6);
    expect(error).toMatch(/frame 6 is 80×64, but the frames before it are 64×48/);
  });

  test('a slow reader gets every frame, although ffmpeg has long ended', async () => {
    let count = 0;
    for await (const _ of readFrames(dir.path('clean.mkv'))) {
      if (count++ === 0) await new Promise((resolve) => setTimeout(resolve, 300));
    }
    expect(count).toBe(6);
  });

  test('an ffmpeg from before -fps_mode gets -vsync', async () => {
    const refusal = `case "$*" in *-fps_mode*) echo "[error] Unrecognized option 'fps_mode'." >&2; exit 1;; esac`;
    const { items } = await readThrough(`${refusal}\nexec ffmpeg "$@"`);
    expect(pixelsOf(items)).toEqual(pixelsOf(frames));
  });

  test("frames are found where ffmpeg's threads have mixed their lines", async () => {
    const { items } = await readThrough(
      `{ ffmpeg "$@" 2>&1 >&3 | sed -u 's/^.*info. n:/[info]  major_brand : n:/' >&2; } 3>&1`,
    );
    expect(pixelsOf(items)).toEqual(pixelsOf(frames));
  });

  test('an ffmpeg whose log cannot be read gives an error, not a hang', async () => {
    expect((await readThrough('exec yes')).error).toMatch(/its log does not announce/);
  });

  test('a crash of ffmpeg is not taken for the end', async () => {
    const { items, error } = await readThrough('ffmpeg "$@"; kill -9 $$');
    expect([items.length, error]).toEqual([6, expect.stringMatching(/stopped at frame 6 .*SIGKILL/)]);
  });
});
