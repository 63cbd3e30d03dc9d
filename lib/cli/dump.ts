import type { Command } from 'commander';
import { type DumpEnd, runDump } from '../dataset/dump.js';
import { STANDARD_INPUT } from '../dataset/inputs/guard.js';
import { counted } from '../dataset/messages.js';
import type { DumpOptions, InputResult } from '../dataset/types.js';
import { printable } from '../io/paths.js';
import { printInputError, runDatasetCommand } from './dataset-run.js';
import { dumpOptions } from './dump-options.js';
import { ProgressDisplay } from './progress.js';
import { exitStatusFor, type JsonFlag, usageError } from './report.js';

const EXAMPLES = `
Examples:
  Two images, and a video as files or as a picture:
    vk-optical-flow dump a.png b.png -o ab.flo
    vk-optical-flow dump clip.mp4 -o flow/ --fps 8 --from 1:30 --to 2:00
    vk-optical-flow dump clip.mp4 -o flow.mp4
  A tree of videos, as denseflow writes it for mmaction2:
    vk-optical-flow dump videos/ --recursive -o rawframes/ --layout denseflow --first-index 1 --save-frames
  A labelled list, as one float16 array for each clip:
    vk-optical-flow dump --list trainlist01.txt --root UCF-101/ --keep-tree -o flow/ --format npy --stack --half
  One of eight parts of a table, on every GPU:
    vk-optical-flow dump --list videos.csv -o flow/ --format xy --shard 0/8 --device all --resume
  Separate pairs, such as KITTI's:
    vk-optical-flow dump image_2/ --pairs -o flow/ --format kitti`;

interface DumpFlags extends DumpOptions, JsonFlag {
  quiet?: boolean;
}

function labelOf(inputs: readonly string[], { recursive, pairs }: DumpOptions): string | undefined {
  if (inputs.length !== 1 || recursive || pairs) return undefined;
  return inputs[0] === STANDARD_INPUT ? 'standard input' : printable(inputs[0]);
}

/** What the run did, in a line or two. */
function closingLines({ mode, result }: DumpEnd, label: string | undefined, pace: string): string[] {
  const { pairs, skipped, output, files, globalFlow, inputs } = result;
  if (mode === 'many') {
    if (!inputs || (result.error && pairs === 0)) return [];
    return [
      `${counted(inputs.length, 'input')}: ${counted(pairs, 'pair')} written, ${skipped} finished before${pace && `,${pace}`}`,
    ];
  }
  if (mode === 'pair') {
    const motion = globalFlow ? [`global flow: ${globalFlow.x.toFixed(2)}, ${globalFlow.y.toFixed(2)} px`] : [];
    return files ? [...motion, `wrote ${printable(files.join(', '))}`] : [];
  }
  const notes = [
    pairs > 0 ? `wrote ${counted(pairs, 'pair')} to ${printable(output)}${pace}` : [],
    skipped > 0 ? `${counted(skipped, 'pair')} finished before` : [],
  ].flat();
  return notes.length > 0 ? [`${label}: ${notes.join('; ')}`] : [];
}

async function dump(inputs: string[], { json, quiet, ...options }: DumpFlags): Promise<void> {
  if (inputs.includes('')) throw usageError("an input's name is empty");
  const label = labelOf(inputs, options);
  const display = new ProgressDisplay(quiet, label, options.pairs ? 'inputs' : 'clips');
  const onInput = ({ error, line }: InputResult): void => {
    // What stops the whole run is printed at its end.
    if (error && exitStatusFor(error) === 2) printInputError(display, error.message, line);
  };
  await runDatasetCommand({ json }, display, {
    run: (hooks) => runDump(inputs, { ...options, ...hooks, onInput }),
    canResume: ({ mode }) => mode === 'folder' || mode === 'many',
    conclude(end) {
      for (const line of closingLines(end, label, display.pace(end.result.backend))) display.notice(line);
    },
  });
}

/** Defines `dump`. */
export function define(command: Command): void {
  command
    .description('compute flow for two images, a video, a folder of frames, or a whole data set')
    .argument('[input...]', 'two images; videos or folders of frames; or - for Y4M on standard input')
    .addHelpText('after', EXAMPLES)
    .action(dump);
  for (const [heading, options] of Object.entries(dumpOptions())) {
    for (const option of options) command.addOption(option.helpGroup(heading));
  }
}
