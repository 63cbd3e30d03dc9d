import { type Command, Option } from 'commander';
import { counted } from '../dataset/messages.js';
import { runScore } from '../dataset/score/score.js';
import type { ClipScore, ScoreOptions, ScoreResult } from '../dataset/score/types.js';
import { MOTION_KEYS } from '../field/motion-stats.js';
import { printable } from '../io/paths.js';
import { deviceOptions, frameOptions, inputOptions, nonEmpty, readingOptions } from './dataset-options.js';
import { printInputError, runDatasetCommand } from './dataset-run.js';
import { sessionOptions } from './options.js';
import { ProgressDisplay } from './progress.js';
import { type JsonFlag, usageError } from './report.js';

const EXAMPLES = `
Examples:
  A table of a few clips, and a chart of one:
    vk-optical-flow score a.mp4 b.mp4
    vk-optical-flow score clip.mp4 --plot clip.svg --per-pair pairs.csv
  A table of videos with the scores added, at two frames a second:
    vk-optical-flow score --list videos.csv -o scores.csv --fps 2 --resize short:256
  One of eight parts of a tree:
    vk-optical-flow score videos/ --recursive -o scores-0.jsonl --shard 0/8 --resume`;

const COLUMNS = ['size', 'fps', 'pairs', ...MOTION_KEYS, 'cuts'];
const COLUMN_WIDTH = 9;
const MAX_CUTS_SHOWN = 8;

interface ScoreFlags extends ScoreOptions, JsonFlag {
  quiet?: boolean;
}

function cellsOf(record: ClipScore): string[] {
  const { width, height, fps, pairs, cuts } = record;
  if (!cuts) return ['failed'];
  const figures = MOTION_KEYS.map((key) => record[key]?.toFixed(key === 'relative' ? 5 : 2) ?? '-');
  const more = cuts.length > MAX_CUTS_SHOWN ? ` and ${cuts.length - MAX_CUTS_SHOWN} more` : '';
  const shown = cuts.slice(0, MAX_CUTS_SHOWN).join(',') + more;
  return [`${width}×${height}`, fps ? String(Number(fps.toFixed(2))) : '-', String(pairs), ...figures, shown || '-'];
}

function tableOf(records: readonly ClipScore[]): string {
  const rows = [['path', ...COLUMNS], ...records.map((record) => [printable(record.path), ...cellsOf(record)])];
  const pathWidth = rows.reduce((widest, [path]) => Math.max(widest, path.length), 0);
  const aligned = (cell: string, column: number): string => {
    if (column === 0) return cell.padEnd(pathWidth);
    return column === COLUMNS.length ? ` ${cell}` : cell.padStart(COLUMN_WIDTH);
  };
  return rows.map((row) => `${row.map(aligned).join(' ')}\n`).join('');
}

function summaryOf({ records, skipped, failed }: ScoreResult, pace: string): string {
  const before = skipped > 0 ? `; ${skipped} finished before` : '';
  return `scored ${counted(records.length - skipped - failed, 'clip')}${pace}${before}`;
}

async function score(inputs: string[], { json, quiet, ...options }: ScoreFlags): Promise<void> {
  if (inputs.includes('')) throw usageError("an input's name is empty");
  const display = new ProgressDisplay(quiet);
  const onRecord = ({ error }: ClipScore, line?: number): void => {
    if (error) printInputError(display, error, line);
  };
  await runDatasetCommand({ json }, display, {
    run: (hooks) => runScore(inputs, { ...options, ...hooks, onRecord }),
    canResume: () => options.output !== undefined,
    conclude({ result }) {
      if (result.records.length === 0) return;
      if (!json && options.output === undefined) process.stdout.write(tableOf(result.records));
      display.notice(summaryOf(result, display.pace(result.backend)));
    },
  });
}

/** Defines `score`. */
export function define(command: Command): void {
  command
    .description('measure how much videos move, and find their cuts')
    .argument('[input...]', 'videos or folders of frames; or - for Y4M on standard input')
    .addHelpText('after', EXAMPLES)
    .action(score);
  const groups = {
    'Many inputs:': inputOptions(),
    'Frames:': frameOptions(),
    'Reading:': readingOptions(),
    'Output:': [
      new Option('-o, --output <file>', 'a .jsonl or .csv file; by default, a table is printed').argParser(nonEmpty),
      new Option('--per-pair <file>', 'also a .jsonl or .csv file with a record for each pair').argParser(nonEmpty),
      new Option('--plot <file>', "also an .svg chart of the only clip's motion and cuts").argParser(nonEmpty),
      new Option('--resume', 'keep the finished clips of an earlier run, and score the rest'),
      new Option('-q, --quiet', 'print no progress and no notices'),
    ],
    'Flow:': sessionOptions('grid', 'level'),
    'Device:': deviceOptions(),
  };
  for (const [heading, options] of Object.entries(groups)) {
    for (const option of options) command.addOption(option.helpGroup(heading));
  }
}
