import { statSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { chooseFormat, type FlowFormat, formatsOf } from '../io/flow/formats.js';
import { isImageName } from '../io/images/inspect.js';
import { printable, systemPath } from '../io/paths.js';
import { isVideoName } from '../io/video/names.js';
import { isVideoOutput } from '../io/video-writer.js';
import type { CheckedDumpOptions } from './check-options.js';
import { TIME_OPTIONS } from './decode.js';
import { checkFormatOptions } from './format-options.js';
import { checkInputOptions } from './inputs/find.js';
import { flagOf, usageError } from './messages.js';

/** What is read and written: a pair to a file, one clip to a folder or a video, or many inputs to a folder. */
export type Mode = 'pair' | 'folder' | 'video' | 'many';

type OptionName = keyof CheckedDumpOptions;

const FILE_NAMING: readonly OptionName[] = ['layout', 'firstIndex', 'saveFrames', 'stack'];
const ONLY_FOR_CLIPS: readonly OptionName[] = [
  'start',
  'frames',
  'step',
  ...TIME_OPTIONS,
  'gap',
  'hwaccel',
  ...FILE_NAMING,
];

/** Images that may hold many frames. */
const STACK_NAME = /\.(tiff?|gif|webp|avif|apng)$/i;

function isGiven(options: CheckedDumpOptions, name: OptionName): boolean {
  return options[name] !== undefined && options[name] !== false;
}

function refuse(options: CheckedDumpOptions, names: readonly OptionName[], circumstance: string): void {
  const misfit = names.find((name) => isGiven(options, name));
  if (misfit) throw usageError(`${flagOf(misfit)} does not apply to ${circumstance}`);
}

function namesOneFile(output: string): boolean {
  return formatsOf(output) !== undefined && !/[\\/]$/.test(output);
}

function isClip(path: string): boolean {
  if (isVideoName(path) && !isImageName(path)) return true;
  try {
    return statSync(systemPath(path)).isDirectory();
  } catch {
    return false;
  }
}

/** Two inputs are a pair of images, unless they or the output show that they are clips. */
function isPair(paths: readonly string[], { output }: CheckedDumpOptions): boolean {
  if (paths.length !== 2 || paths.some(isClip)) return false;
  const isFolder = /[\\/]$/.test(output) || (isClip(output) && !isVideoOutput(output));
  return !isFolder || !paths.some((path) => STACK_NAME.test(path) || !isImageName(path));
}

function chooseMode(sources: readonly (string | Readable)[], options: CheckedDumpOptions): Mode {
  const { list, recursive, pairs, output } = options;
  const paths = sources.filter((source) => typeof source === 'string');
  const isMany = list !== undefined || recursive || pairs;
  if (!isMany && sources.length === 1) return isVideoOutput(output) ? 'video' : 'folder';
  if (!isMany && isPair(paths, options)) return 'pair';
  if (isVideoOutput(output)) {
    throw usageError(`with ${list === undefined ? 'many inputs' : '--list'}, -o must be a folder, not a video`);
  }
  if (!isMany && namesOneFile(output)) {
    throw usageError(
      `-o ${printable(output)} names one file, which takes two images, and dump got ${sources.length} inputs that are not such a pair; name a folder`,
    );
  }
  return 'many';
}

function chooseModeFormat(mode: Mode, { format, output, layout }: CheckedDumpOptions): FlowFormat {
  if (mode === 'pair') {
    if (isVideoOutput(output)) throw usageError('a pair gives one field, not a video; name a .png for a picture');
    return chooseFormat(output, format, { path: '-o', format: '--format' });
  }
  if (mode === 'video') {
    if ((format ?? 'color') === 'color') return 'color';
    throw usageError(`a video shows colours; for --format ${format}, -o must be a folder`);
  }
  if (!namesOneFile(output)) return format ?? (layout === 'denseflow' ? 'xy' : 'flo');
  const remedy = 'give two images, or name a folder or an .mp4';
  throw usageError(`-o ${printable(output)} names one file, but a video or folder gives one for each pair; ${remedy}`);
}

function checkCombinations(options: CheckedDumpOptions, format: FlowFormat): void {
  const { layout, stack, saveFrames, gap = 1, frames = Infinity } = options;
  if (options.hintGrid !== undefined && options.hint === undefined) throw usageError('--hint-grid needs --hint');
  if (layout === 'denseflow') refuse(options, ['stack', 'half'], '--layout denseflow, which writes JPEGs');
  if (layout === 'denseflow' && format !== 'xy')
    throw usageError(`--layout denseflow is for --format xy, not ${format}`);
  for (const name of ['stack', 'half'] as const) {
    if (options[name] && format !== 'npy') throw usageError(`${flagOf(name)} is for --format npy, not ${format}`);
  }
  if (stack && !saveFrames) refuse(options, ['firstIndex'], '--stack, whose files have no numbers');
  if (frames <= Math.abs(gap)) throw usageError(`--gap ${gap} needs more frames than --frames ${frames}`);
  if (options.pairs && options.shard && options.overwrite) {
    throw usageError('--overwrite does not apply to --pairs with --shard, as the shards share their folders');
  }
  checkFormatOptions(options, format);
}

/** Tells from the arguments what to do and in which format, and refuses options that do not fit that. */
export function settleMode(
  sources: readonly (string | Readable)[],
  options: CheckedDumpOptions,
): { mode: Mode; format: FlowFormat } {
  if (options.output === '-') throw usageError('-o needs a path; standard output is kept for --json');
  const mode = chooseMode(sources, options);
  checkInputOptions(sources, options, mode === 'many');
  if (mode !== 'many' && options.keepTree) throw usageError('--keep-tree needs --list or several inputs');
  if (mode === 'pair') refuse(options, [...ONLY_FOR_CLIPS, 'resume', 'match'], 'a pair');
  if (mode === 'video') refuse(options, ['resume', ...FILE_NAMING], 'a video as the output');
  if (options.pairs) refuse(options, [...ONLY_FOR_CLIPS, 'column'], '--pairs');
  const format = chooseModeFormat(mode, options);
  checkCombinations(options, format);
  return { mode, format };
}
