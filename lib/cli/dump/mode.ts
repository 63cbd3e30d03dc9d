import { chooseFormat, type FlowFormat, formatsOf } from '../../io/flow/formats.js';
import { printable } from '../../io/paths.js';
import { isVideoOutput } from '../../io/video-writer.js';
import { checkFormatFlags } from '../format-options.js';
import { usageError } from '../report.js';
import type { DumpFlags } from './flags.js';

/** What is read, and for one clip what it becomes. */
export type Mode = 'pair' | 'folder' | 'video' | 'list';

const FLAGS_WITHOUT_MEANING: Readonly<Record<Mode, readonly (keyof DumpFlags)[]>> = {
  pair: ['start', 'frames', 'step', 'resume', 'shard'],
  video: ['resume', 'shard'],
  folder: ['shard'],
  list: [],
};

function chooseMode(inputs: readonly string[], { list, output }: DumpFlags): Mode {
  if (list !== undefined) {
    if (inputs.length > 0) throw usageError(`--list names the inputs, so leave out ${printable(inputs[0])}`);
    if (isVideoOutput(output)) throw usageError('with --list, -o must be a folder, not a video');
    return 'list';
  }
  if (inputs.length === 2) return 'pair';
  if (inputs.length === 1) return isVideoOutput(output) ? 'video' : 'folder';
  throw usageError(
    `dump takes two images, or one video or folder, and got ${inputs.length} inputs; for many videos use --list FILE`,
  );
}

function chooseModeFormat(mode: Mode, { format, output }: DumpFlags): FlowFormat {
  if (mode === 'pair') {
    if (isVideoOutput(output)) throw usageError('a pair gives one field, not a video; name a .png for a picture');
    return chooseFormat(output, format, { path: '-o', format: '--format' });
  }
  if (mode === 'video') {
    if ((format ?? 'color') === 'color') return 'color';
    throw usageError(`a video shows colours; for --format ${format}, -o must be a folder`);
  }
  if (!formatsOf(output) || /[\\/]$/.test(output)) return format ?? 'flo';
  const remedy = 'give two images, or name a folder or an .mp4';
  throw usageError(`-o ${printable(output)} names one file, but a video or folder gives one for each pair; ${remedy}`);
}

/** Tells from the arguments what to do and in which format, and refuses flags that do not fit that. */
export function settleMode(inputs: readonly string[], flags: DumpFlags): { mode: Mode; format: FlowFormat } {
  if (flags.output === '-') throw usageError('-o needs a path; standard output is kept for --json');
  if (inputs.includes('')) throw usageError("an input's name is empty");
  const mode = chooseMode(inputs, flags);
  const misfit = FLAGS_WITHOUT_MEANING[mode].find((name) => flags[name] !== undefined);
  if (misfit === 'shard') throw usageError('--shard needs --list');
  if (misfit) throw usageError(`--${misfit} does not apply to ${mode === 'pair' ? 'a pair' : 'a video as the output'}`);
  if (flags.hintGrid !== undefined && flags.hint === undefined) throw usageError('--hint-grid needs --hint');
  const format = chooseModeFormat(mode, flags);
  checkFormatFlags(flags, format);
  return { mode, format };
}
