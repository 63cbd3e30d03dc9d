import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { openClip } from '../../lib/io/frames/open-clip.js';
import { readFrames } from '../../lib/io/index.js';
import { ffmpeg, hasFfmpeg, scratchFolders } from '../support/cli.js';
import { drain, panningFrames, pixelsOf, y4mOf } from './fixtures.js';
import { packetsOf, readAll } from './video-support.js';

const dir = scratchFolders()();
const TS_PACKET = 188;
const VIDEO_PACKET_START = Buffer.of(0x47, 0x01, 0x00);
const H264 = '-pix_fmt yuv420p -c:v libx264 -qp 4 -preset veryfast';
const ENCODINGS = {
  'plain.mp4': `${H264} -bf 0 -movflags faststart`,
  'reordered.mp4': `${H264} -x264-params b-adapt=0:bframes=3 -movflags faststart`,
  'plain.ts': `${H264} -bf 0 -g 10`,
  'hevc.ts': '-pix_fmt yuv420p -c:v libx265 -preset ultrafast -x265-params log-level=none:keyint=10:repeat-headers=1',
  'reordered.avi': '-c:v mpeg4 -q:v 2 -bf 2',
};
const videos: Record<string, { bytes: Buffer; packets: { pos: number; size: number }[]; frames: string[] }> = {};

/** Which frames of the whole video an altered copy gives, -1 for any other picture, and its error. */
async function readCopy(name: string, ...parts: Uint8Array[]) {
  const { items, error } = await drain(readFrames(dir.write(`copy-${name}`, Buffer.concat(parts))));
  return { found: pixelsOf(items).map((frame) => videos[name].frames.indexOf(frame)), error };
}

const upTo = (end: number, start = 0) => Array.from({ length: end - start }, (_, index) => start + index);

function spoiled(name: string, packet: number): Buffer {
  const { pos, size } = videos[name].packets[packet];
  return Buffer.from(videos[name].bytes).fill(0, pos + Math.floor(size / 2), pos + size);
}

describe.skipIf(!hasFfmpeg())('damaged video', () => {
  beforeAll(async () => {
    dir.write('in.y4m', y4mOf(panningFrames(30, 160, 120)));
    const outputs = Object.entries(ENCODINGS).map(([name, options]) => `-vf noise=alls=6:allf=t ${options} ${name}`);
    ffmpeg(dir.root, `-i in.y4m ${outputs.join(' ')}`);
    for (const name of Object.keys(ENCODINGS)) {
      const path = dir.path(name);
      videos[name] = { bytes: readFileSync(path), packets: packetsOf(path), frames: pixelsOf(await readAll(path)) };
    }
  }, 60_000);

  test.each([0, 2])('damage in frame %i stops there', async (frame) => {
    expect(await readCopy('plain.mp4', spoiled('plain.mp4', frame))).toEqual({
      found: upTo(frame),
      error: expect.stringMatching(new RegExp(`it is damaged at frame ${frame}$`)),
    });
  });

  test('frames that are shown before a damaged one, but predicted from it, are not given, on any threads', async () => {
    // Packet 9 is frame 12, from which frames 9 to 11 are predicted.
    const path = dir.write('threads.mp4', spoiled('reordered.mp4', 9));
    for (const decodeThreads of [1, 4]) {
      const clip = await openClip(path, { decodeThreads });
      const { items, error } = await drain(clip.read({ start: 0, step: 1, frames: Infinity }));
      expect([items.length, error]).toEqual([7, expect.stringMatching(/damaged at frame 7$/)]);
    }
  });

  test.each([
    ['plain.mp4', 20, 20],
    ['reordered.mp4', 10, 9],
    ['reordered.avi', 8, 7],
  ])('%s cut just before packet %i gives %i frames', async (name, packet, count) => {
    const { bytes, packets } = videos[name];
    expect(await readCopy(name, bytes.subarray(0, packets[packet].pos))).toEqual({
      found: upTo(count),
      error: expect.stringMatching(new RegExp(`cut short or damaged at frame ${count}$`)),
    });
  });

  test('joined and padded segments of a transport stream lose no frame', async () => {
    ffmpeg(dir.root, '-i plain.ts -c copy -f segment -segment_frames 10,20 segment%d.ts');
    const [a, b, c] = [0, 1, 2].map((number) => dir.read(`segment${number}.ts`));
    expect(await readCopy('plain.ts', a, b, Buffer.alloc(700), c, Buffer.alloc(100))).toEqual({ found: upTo(30) });
  });

  test.each([
    ['in the middle', 10, 3],
    ['at the start', 13, 0],
    ['at the end', 19, Infinity],
  ])('a packet lost %s of frame %i stops there', async (_, count, offset) => {
    const { bytes, packets } = videos['plain.ts'];
    const last = bytes.lastIndexOf(VIDEO_PACKET_START, packets[count + 1].pos - 1);
    const lost = Math.min(packets[count].pos + offset * TS_PACKET, last);
    expect(await readCopy('plain.ts', bytes.subarray(0, lost), bytes.subarray(lost + TS_PACKET))).toEqual({
      found: upTo(count),
      error: expect.stringMatching(new RegExp(`damaged at frame ${count}$`)),
    });
  });

  test('a whole frame that is lost stops there, although ffmpeg does not notice', async () => {
    ffmpeg(dir.root, '-i plain.ts -c copy -omit_video_pes_length 0 sized.ts');
    const [bytes, packets] = [dir.read('sized.ts'), packetsOf(dir.path('sized.ts'))];
    expect(await readCopy('plain.ts', bytes.subarray(0, packets[19].pos), bytes.subarray(packets[20].pos))).toEqual({
      found: upTo(19),
      error: expect.stringMatching(/damaged at frame 19$/),
    });
  });

  test.each(['plain.ts', 'hevc.ts'])('%s entered between key frames starts at the next', async (name) => {
    const { bytes, packets } = videos[name];
    expect(await readCopy(name, bytes.subarray(packets[2].pos))).toEqual({ found: upTo(30, 10) });
  });
});
