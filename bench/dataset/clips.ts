// Small data sets made from OpenCV's sample footage. They are kept between runs, as encoding them takes a minute.
import { execFileSync } from 'node:child_process';
import { existsSync, linkSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const FOOTAGE = '/usr/share/doc/opencv-doc/examples/data/vtest.avi';
const FOOTAGE_RATE = 10;
const CACHE = fileURLToPath(new URL('../../build-bench/', import.meta.url));
const H264 = '-c:v libx264 -preset veryfast -pix_fmt yuv420p';

/** A list of clips that are alike. */
export interface DataSet {
  list: string;
  clips: string[];
  /** The frames of each clip. */
  frames: number;
  /** What the short side is resized to, if anything. */
  shortSide?: number;
}

const RECIPES = {
  ucf: { count: 24, frames: 180, stride: 20, extension: '.avi', encoding: '-s 320x240 -c:v mpeg4 -vtag xvid -q:v 4' },
  short: { count: 60, frames: 45, stride: 10, extension: '.mp4', encoding: `-s 426x240 ${H264}` },
  hd: { count: 4, frames: 300, stride: 0, extension: '.mp4', encoding: `-s 1920x1080 -crf 22 ${H264}` },
};

/** The name of a data set. */
export type DataSetName = keyof typeof RECIPES;

/** Every data set's name. */
export const DATA_SETS = Object.keys(RECIPES) as DataSetName[];

function ffmpeg(...args: string[]): void {
  execFileSync('ffmpeg', ['-nostdin', '-v', 'error', '-y', ...args]);
}

/** A list of `count` clips, which `make` makes unless an earlier run has. */
export function cachedList(
  name: string,
  count: number,
  extension: string,
  make: (clips: string[], at: number) => void,
): Pick<DataSet, 'list' | 'clips'> {
  const [folder, list] = [join(CACHE, name), join(CACHE, `${name}.txt`)];
  const clips = Array.from({ length: count }, (_, at) => join(folder, `${at}${extension}`));
  if (existsSync(list)) return { list, clips };
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const at of clips.keys()) make(clips, at);
  writeFileSync(list, clips.map((clip) => `${clip}\n`).join(''));
  return { list, clips };
}

/** A data set shaped like UCF101, like Something-Something, or like Kinetics. */
export function dataSet(name: DataSetName): DataSet {
  if (!existsSync(FOOTAGE)) throw new Error("the data sets are made from footage in Debian's opencv-doc");
  const { count, frames, stride, extension, encoding } = RECIPES[name];
  // The hd clips play at 30 frames a second, as such clips do, so each frame of the footage comes three times.
  const rate = name === 'hd' ? ['-r', '30'] : [];
  const made = cachedList(name, count, extension, (clips, at) => {
    if (at > 0 && stride === 0) return linkSync(clips[0], clips[at]);
    const start = String((at * stride) / FOOTAGE_RATE);
    ffmpeg('-ss', start, '-i', FOOTAGE, '-frames:v', String(frames), ...rate, ...encoding.split(' '), clips[at]);
  });
  return { ...made, frames, shortSide: name === 'hd' ? 256 : undefined };
}

/** A data set with `times` as many clips. */
export function withMoreClips(name: DataSetName, times: number): DataSet {
  const set = dataSet(name);
  const { length } = set.clips;
  const link = (clips: string[], at: number): void => linkSync(set.clips[at % length], clips[at]);
  return { ...set, ...cachedList(`${name}-${times}-many`, length * times, extname(set.clips[0]), link) };
}

/** A data set whose clips are `times` as long. */
export function withLongerClips(name: DataSetName, times: number): DataSet {
  const set = dataSet(name);
  const loop = (clips: string[], at: number): void =>
    ffmpeg('-stream_loop', String(times - 1), '-i', set.clips[at], '-c', 'copy', clips[at]);
  const made = cachedList(`${name}-${times}-long`, set.clips.length, extname(set.clips[0]), loop);
  return { ...set, ...made, frames: set.frames * times };
}
