import { InvalidArgumentError, Option } from 'commander';
import { MAX_JOBS } from '../dataset/check-options.js';
import type { RunOptions, Shard } from '../dataset/types.js';
import { MAX_FRAME_SIDE } from '../field/frame.js';
import type { SampleRange } from '../io/frames/range.js';
import type { Resize } from '../io/frames/resize.js';
import { integerFrom, parseDevice, sessionOptions } from './options.js';

function parseResize(text: string): Resize {
  const match = /^(?:(\d+)?[x×](\d+)?|short:(\d+))$/i.exec(text) ?? [];
  const [width, height, shortSide] = match.slice(1).map((side) => (side === undefined ? undefined : Number(side)));
  const sides = [width, height, shortSide].filter((side) => side !== undefined);
  if (sides.length > 0 && sides.every((side) => side >= 1 && side <= MAX_FRAME_SIDE))
    return { width, height, shortSide };
  throw new InvalidArgumentError(
    `It must be like 640x360, 640x, x360 or short:256, with sides up to ${MAX_FRAME_SIDE}.`,
  );
}

function parseShard(text: string): Shard {
  const [index, count] = /^(\d{1,9})\/(\d{1,9})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index < count) return { index, count };
  throw new InvalidArgumentError('It must be I/N, where I counts from 0 to N-1.');
}

function parseDevices(text: string): RunOptions['device'] {
  return /^\d+(, ?\d+)+$/.test(text) ? text.split(',').map(Number) : parseDevice(text);
}

function parseRate(text: string): number {
  const [frames, seconds = '1'] = /^(\d*\.?\d+)(?:\/(\d+))?$/.exec(text)?.slice(1) ?? [];
  const rate = Number(frames) / Number(seconds);
  if (rate > 0 && Number.isFinite(rate)) return rate;
  throw new InvalidArgumentError('It must be frames a second, such as 8, 0.5 or 30000/1001.');
}

function parseTime(text: string): number {
  if (/^(\d{1,9}(:[0-5]?\d){0,2}(\.\d+)?|\.\d+)$/.test(text)) {
    return text.split(':').reduce((seconds, part) => 60 * seconds + Number(part), 0);
  }
  throw new InvalidArgumentError('It must be seconds, m:ss or h:mm:ss, such as 90.5 or 1:30.5.');
}

function parseRange(text: string): SampleRange {
  if (text === 'auto' || text === 'full') return text;
  const [low, high] = /^([^:\s]+):([^:\s]+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (low < high && Number.isFinite(high - low)) return { low, high };
  throw new InvalidArgumentError('It must be auto, full or LO:HI, with LO below HI.');
}

/** A parser for a flag that takes a path or a name. */
export function nonEmpty(text: string): string {
  if (text !== '') return text;
  throw new InvalidArgumentError('It must not be empty.');
}

/** The flags that find many inputs. */
export function inputOptions(): Option[] {
  return [
    new Option('-r, --recursive', 'take every video and frame folder under the named folders'),
    new Option('--list <file>', 'a text, CSV or TSV file of videos or frame folders').argParser(nonEmpty),
    new Option('--column <name>', "the list's column of paths; by default, path, video or file").argParser(nonEmpty),
    new Option('--root <folder>', "where the list's relative paths start").argParser(nonEmpty),
    new Option('--shard <I/N>', 'only part I of N of the inputs; I counts from 0').argParser(parseShard),
  ];
}

/** The flags that choose frames. */
export function frameOptions(): Option[] {
  return [
    new Option('--start <index>', 'the first frame to use, from 0').argParser(integerFrom(0)),
    new Option('--frames <count>', 'the most frames to use; N frames give N-1 fields').argParser(integerFrom(2)),
    new Option('--step <n>', 'use every nth frame').argParser(integerFrom(1)),
    new Option('--fps <rate>', 'use the frame nearest to each tick of this rate').argParser(parseRate),
    new Option('--from <time>', 'use no frame before this time: seconds or h:mm:ss').argParser(parseTime),
    new Option('--to <time>', 'use no frame after this time').argParser(parseTime),
  ];
}

/** The flags that say how frames are read. */
export function readingOptions(): Option[] {
  return [
    new Option('--resize <size>', 'resize frames first: 640x360, 640x, x360 or short:256').argParser(parseResize),
    new Option('--match <glob>', "only a folder's images with such names, as in 'img_*'").argParser(nonEmpty),
    new Option('--range <range>', 'how deep samples become 8 bits: auto, full or LO:HI').argParser(parseRange),
    new Option('--allow-damage', 'go on past damaged frames of a video, as a player would'),
    new Option('--hwaccel <name>', "decode videos with this one of ffmpeg's accelerators, such as cuda").argParser(
      nonEmpty,
    ),
  ];
}

/** The flags that say where a run computes. */
export function deviceOptions(): Option[] {
  return [
    ...sessionOptions('backend'),
    new Option('--device <gpus>', 'a GPU\'s index in "devices" or a part of its name; or 0,1 or all').argParser(
      parseDevices,
    ),
    new Option('-j, --jobs <count>', 'inputs to work on at once; by default, one a core').argParser(
      integerFrom(1, MAX_JOBS),
    ),
    ...sessionOptions('threads', 'inputFormat', 'timeout'),
  ];
}
