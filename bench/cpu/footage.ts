import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { Frame, Session } from '../../lib/index.js';
import { timed } from '../rounds.js';

/** A file of raw gray frames, in which each two in turn are a pair. */
export interface Footage {
  path: string;
  width: number;
  height: number;
}

const DOCS = '/usr/share/doc/opencv-doc';

// Two hand-held clips, a fixed camera and a film.
const SHOTS = [
  { clip: `${DOCS}/opencv4/html/box.mp4.gz`, frame: 100 },
  { clip: `${DOCS}/opencv4/html/cup.mp4.gz`, frame: 60 },
  { clip: `${DOCS}/examples/data/vtest.avi`, frame: 50 },
  { clip: `${DOCS}/examples/data/Megamind.avi`, frame: 40 },
];

function unpacked(clip: string, folder: string): string {
  if (!existsSync(clip)) throw new Error(`${clip} is missing; install Debian's opencv-doc`);
  if (!clip.endsWith('.gz')) return clip;
  const path = join(folder, 'clip.mp4');
  writeFileSync(path, gunzipSync(readFileSync(clip)));
  return path;
}

/** Scales one pair of consecutive frames from each of the first `pairs` clips into a file in `folder`. */
export function makeFootage(folder: string, width: number, height: number, pairs: number = SHOTS.length): Footage {
  const frames = SHOTS.slice(0, pairs).map(({ clip, frame }) => {
    const filter = `trim=start_frame=${frame},setpts=PTS-STARTPTS,scale=${width}:${height}`;
    const output = `-vf ${filter} -vsync passthrough -frames:v 2 -pix_fmt gray -f rawvideo -`.split(' ');
    return execFileSync('ffmpeg', ['-nostdin', '-v', 'fatal', '-i', unpacked(clip, folder), ...output], {
      maxBuffer: 2 ** 28,
    });
  });
  const path = join(folder, `${width}x${height}x${pairs}.gray`);
  writeFileSync(path, Buffer.concat(frames));
  return { path, width, height };
}

/** The pairs in a file of footage. */
export function readPairs({ path, width, height }: Footage): [Frame, Frame][] {
  const bytes = readFileSync(path);
  const size = width * height;
  const frame = (index: number): Frame => ({ width, height, data: bytes.subarray(index * size, (index + 1) * size) });
  return Array.from({ length: bytes.length / size / 2 }, (_, pair) => [frame(2 * pair), frame(2 * pair + 1)]);
}

/** The mean milliseconds from a pair in memory to a dense field, over `laps` passes. The field is new without `target`. */
export async function timePairs(
  session: Session,
  pairs: readonly [Frame, Frame][],
  laps = 1,
  target?: Float32Array,
): Promise<number> {
  const total = await timed(async () => {
    for (let lap = 0; lap < laps; lap++) {
      for (const pair of pairs) (await session.compute(...pair)).forward.dense(target);
    }
  });
  return total / pairs.length / laps;
}
