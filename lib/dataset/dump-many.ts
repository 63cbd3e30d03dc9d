import { posix } from 'node:path';
import { FlowError } from '../errors.js';
import { inputError } from '../io/file-errors.js';
import { inFolder } from '../io/paths.js';
import { openInput } from './decode.js';
import { clipToFolder } from './dump-clip.js';
import { PairFolder } from './dump-pairs.js';
import type { DumpRun } from './dump-run.js';
import { findInputs, type Input, ofShard } from './inputs/find.js';
import { InputGuard } from './inputs/guard.js';
import { findPairs } from './inputs/pairs.js';
import { runJobs, type Task } from './jobs.js';
import { counted, describeError, isBadInput } from './messages.js';
import type { DumpResult, InputResult, Outcome } from './types.js';
import { partsOf } from './write/layout.js';

/** What is known of a run with many inputs. It is filled in as the work goes, so it is true after a failure too. */
export type Totals = Outcome & Pick<DumpResult, 'failed' | 'inputs'>;

/** One of many inputs. */
interface Item {
  outcome: InputResult;
  prepare(): Promise<Task>;
  isSettled?: boolean;
}

/** An outcome before any work. */
export function emptyOutcome(output: string): Outcome {
  return { output, pairs: 0, skipped: 0, clamped: 0 };
}

function within(output: string, subfolder: string): string {
  return subfolder === '' ? output : inFolder(output, subfolder);
}

/** The inputs of a tree whose folder is another's, or is where another keeps its cost or its backward flow. */
function findClashes({ contents }: DumpRun, inputs: readonly Input[]): Set<Input> {
  const partFolders = partsOf(contents).filter((part) => part !== 'forward');
  const taken = new Set(inputs.flatMap(({ subfolder }) => partFolders.map((part) => posix.join(subfolder, part))));
  const clashes = new Set<Input>();
  for (const input of inputs) {
    if (taken.has(input.subfolder)) clashes.add(input);
    taken.add(input.subfolder);
  }
  return clashes;
}

async function clipItems(run: DumpRun, paths: readonly string[], outer: InputGuard): Promise<Item[]> {
  const { output, keepTree } = run.options;
  const found = await findInputs(run, paths, { keepTree, avoid: output });
  const guard = new InputGuard(found.possiblePaths, outer);
  const clashes = findClashes(run, found.inputs);
  return ofShard(found.inputs, run.options).map((input) => {
    const { text, line, subfolder, locate } = input;
    const outcome = { input: text, line, ...emptyOutcome(within(output, subfolder)) };
    const prepare = async (): Promise<Task> => {
      if (clashes.has(input))
        throw inputError(text, `its output ${outcome.output} is part of another input's; rename it`);
      outcome.input = locate();
      return clipToFolder(run, await openInput(run, outcome.input), guard, outcome);
    };
    return { outcome, prepare };
  });
}

async function pairItems(run: DumpRun, paths: readonly string[], outer: InputGuard): Promise<Item[]> {
  const { output, keepTree } = run.options;
  const { groups, possiblePaths } = await findPairs(run, paths, { keepTree, avoid: output });
  const guard = new InputGuard(possiblePaths, outer);
  const folders = groups.map((group) => new PairFolder(run, within(output, group.subfolder), group, guard));
  // A conflict in the only folder is said once, and not for each pair.
  if (folders.length === 1) await folders[0].open();
  const pairs = groups.flatMap((group, position) => group.pairs.map((pair) => ({ pair, folder: folders[position] })));
  // A list's pairs go back into its order.
  pairs.sort((a, b) => (a.pair.line ?? 0) - (b.pair.line ?? 0));
  return ofShard(pairs, run.options).map(({ pair, folder }) => {
    const outcome = { input: pair.texts[0], line: pair.line, ...emptyOutcome(folder.outputOf(pair)) };
    const prepare = async (): Promise<Task> => {
      const images = pair.locate();
      outcome.input = images[0];
      return folder.task(pair, images, outcome);
    };
    return { outcome, prepare };
  });
}

/** Dumps each input of a list, a tree or a set of pairs. Bad inputs end in `totals.error`; other failures are thrown. */
export async function dumpMany(
  run: DumpRun,
  paths: readonly string[],
  guard: InputGuard,
  totals: Totals,
): Promise<void> {
  const items = await (run.options.pairs ? pairItems : clipItems)(run, paths, guard);
  const inputs: InputResult[] = [];
  Object.assign(totals, { failed: 0, inputs });
  const report = ({ outcome }: Item): void => {
    inputs.push(outcome);
    for (const key of ['pairs', 'skipped', 'clamped'] as const) totals[key] += outcome[key];
    totals.backend ??= outcome.backend;
    totals.device ??= outcome.device;
    if (outcome.error) totals.failed = (totals.failed ?? 0) + 1;
    run.options.onInput?.(outcome);
  };
  try {
    await runJobs(run, items, {
      prepare: (item) => item.prepare(),
      settle(item, failure) {
        if (failure) item.outcome.error = describeFailure(run, failure.error);
        item.isSettled = true;
        while (items[inputs.length]?.isSettled) report(items[inputs.length]);
      },
    });
  } finally {
    for (const item of items.slice(inputs.length)) if (item.isSettled) report(item);
  }
  if (!totals.failed) return;
  const summary = `${counted(totals.pairs, 'pair')} written, ${totals.skipped} finished before`;
  totals.error = describeError(
    new FlowError('ERR_INPUT', `${totals.failed} of ${counted(items.length, 'input')} failed; ${summary}`),
  );
}

/** An input that was cut off by the end of the run is not to blame. Ctrl-C reaches its ffmpeg too. */
function describeFailure({ signal, options }: DumpRun, error: unknown): InputResult['error'] {
  const isCutOff = signal.aborted && (options.signal?.aborted || isBadInput(error));
  return isCutOff ? { code: 'ERR_INTERRUPTED', message: 'the run was stopped' } : describeError(error);
}
