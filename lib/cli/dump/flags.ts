import { InvalidArgumentError, Option } from 'commander';
import type { Region } from '../../backends/backend.js';
import { MAX_FRAME_SIDE } from '../../field/frame.js';
import type { Resize } from '../../io/frames/resize.js';
import type { FlowSettings } from '../../session/types.js';
import { type FormatFlags, formatOptions } from '../format-options.js';
import { integerFrom, sessionOptions } from '../options.js';
import type { JsonFlag } from '../report.js';

/** One of `count` parts of a list. `index` counts from 0. */
export interface Shard {
  index: number;
  count: number;
}

/** The flags of `dump`, parsed. */
export interface DumpFlags extends FlowSettings, FormatFlags, JsonFlag {
  output: string;
  nativeGrid?: boolean;
  hint?: string;
  roi?: Region[];
  temporalHints: boolean;
  magnitudeHint?: number;
  start?: number;
  frames?: number;
  step?: number;
  resize?: Resize;
  allowDamage?: boolean;
  list?: string;
  shard?: Shard;
  resume?: boolean;
  overwrite?: boolean;
  quiet?: boolean;
}

function parseRegion(text: string, earlier: Region[] = []): Region[] {
  const [x, y, width, height] = /^(\d+), ?(\d+), ?(\d+), ?(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (width > 0 && height > 0) return [...earlier, { x, y, width, height }];
  throw new InvalidArgumentError('It must be X,Y,W,H in whole pixels, with W and H above 0.');
}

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

function nonEmpty(text: string): string {
  if (text !== '') return text;
  throw new InvalidArgumentError('It must not be empty.');
}

/** The options of `dump`, under the headings of its help. */
export function dumpOptions(): Record<string, Option[]> {
  return {
    'Output:': [
      new Option('-o, --output <path>', 'a file for a pair; a folder or a video (.mp4) for more frames')
        .argParser(nonEmpty)
        .makeOptionMandatory(),
      ...formatOptions(),
      new Option('--native-grid', 'one vector for each cell, not for each pixel'),
      ...sessionOptions('backward', 'cost', 'costFormat', 'globalFlow'),
      new Option('--resume', 'keep the finished files of an earlier run, and write the rest'),
      new Option('--overwrite', 'delete results in the folder that were made with other settings'),
      new Option('-q, --quiet', 'print only errors'),
    ],
    'Frames:': [
      new Option('--start <index>', 'the first frame to use, from 0').argParser(integerFrom(0)),
      new Option('--frames <count>', 'the most frames to use; N frames give N-1 fields').argParser(integerFrom(2)),
      new Option('--step <n>', 'use every nth frame').argParser(integerFrom(1)),
      new Option('--resize <size>', 'resize frames first: 640x360, 640x, x360 or short:256').argParser(parseResize),
      new Option('--allow-damage', 'go on past damaged frames of a video, as a player would'),
      new Option('--list <file>', 'a text file of videos or frame folders, one a line').argParser(nonEmpty),
      new Option('--shard <I/N>', 'only part I of N of the list; I counts from 0').argParser(parseShard),
    ],
    'Flow:': [
      ...sessionOptions('grid', 'level'),
      new Option('--roi <X,Y,W,H>', 'only this rectangle, the rest unknown; may be repeated').argParser(parseRegion),
      new Option('--hint <file>', 'a flow file to start the search from').argParser(nonEmpty),
      ...sessionOptions('hintGrid'),
      new Option('--no-temporal-hints', 'do not start each search from the last field'),
      new Option('--magnitude-hint <pixels>', 'for ARM: the expected mean of |x| + |y|').argParser(integerFrom(0)),
    ],
    'Device:': sessionOptions('backend', 'device', 'threads', 'inputFormat', 'timeout'),
  };
}
