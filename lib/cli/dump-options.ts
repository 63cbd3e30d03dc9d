import { InvalidArgumentError, Option } from 'commander';
import type { Region } from '../backends/backend.js';
import { MAX_GAP } from '../dataset/check-options.js';
import { LAYOUTS } from '../dataset/types.js';
import { deviceOptions, frameOptions, inputOptions, nonEmpty, readingOptions } from './dataset-options.js';
import { formatOptions } from './format-options.js';
import { integerFrom, sessionOptions } from './options.js';

function parseRegion(text: string, earlier: Region[] = []): Region[] {
  const [x, y, width, height] = /^(\d+), ?(\d+), ?(\d+), ?(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (width > 0 && height > 0) return [...earlier, { x, y, width, height }];
  throw new InvalidArgumentError('It must be X,Y,W,H in whole pixels, with W and H above 0.');
}

function parseGap(text: string): number {
  if (/^[-+]?\d+$/.test(text) && Number(text) !== 0 && Math.abs(Number(text)) <= MAX_GAP) return Number(text);
  throw new InvalidArgumentError(`It must be a whole number from -${MAX_GAP} to ${MAX_GAP}, and not 0.`);
}

/** The options of `dump`, under the headings of its help. */
export function dumpOptions(): Record<string, Option[]> {
  return {
    'Many inputs:': [
      ...inputOptions(),
      new Option('--keep-tree', "mirror the list's folders in the output"),
      new Option('--pairs', "separate image pairs: two paths a line, or a folder's images two by two"),
    ],
    'Frames:': [
      ...frameOptions(),
      new Option('--gap <k>', 'flow from every frame to the one k further on; may be negative').argParser(parseGap),
    ],
    'Reading:': readingOptions(),
    'Output:': [
      new Option('-o, --output <path>', 'a file for a pair; a folder or a video (.mp4) for more frames')
        .argParser(nonEmpty)
        .makeOptionMandatory(),
      ...formatOptions(),
      new Option('--native-grid', 'one vector for each cell, not for each pixel'),
      new Option('--stack', 'for npy: one flow.npy for each clip'),
      new Option('--half', 'for npy: float16'),
      new Option('--layout <layout>', 'denseflow writes flow_x_00000.jpg and flow_y_00000.jpg').choices(LAYOUTS),
      new Option('--first-index <number>', 'the number of frame 0 in file names; mmaction2 wants 1').argParser(
        integerFrom(0),
      ),
      new Option('--resume', 'keep the finished files of an earlier run, and write the rest'),
      new Option('--overwrite', 'delete results in the folder that were made with other settings'),
      new Option('-q, --quiet', 'print only errors'),
    ],
    'More results:': [
      new Option('--save-frames', 'also the colour frames, as img_00000.jpg'),
      ...sessionOptions('backward', 'cost', 'costFormat', 'globalFlow'),
      new Option('--occlusions', 'also a PNG that is white where forward and backward flow disagree'),
    ],
    'Flow:': [
      ...sessionOptions('grid', 'level'),
      new Option('--roi <X,Y,W,H>', 'only this rectangle, the rest unknown; may be repeated').argParser(parseRegion),
      new Option('--hint <file>', 'a flow file to start the search from').argParser(nonEmpty),
      ...sessionOptions('hintGrid'),
      new Option('--no-temporal-hints', 'do not start each search from the last field'),
      new Option('--magnitude-hint <pixels>', 'for ARM: the expected mean of |x| + |y|').argParser(integerFrom(0)),
    ],
    'Device:': deviceOptions(),
  };
}
