import { FlowError } from '../../errors.js';
import { openClip } from '../../io/frames/open-clip.js';
import { inFolder, printable } from '../../io/paths.js';
import { InputGuard } from '../input-guard.js';
import { counted, describeError, exitStatusOf, printError } from '../report.js';
import { type ListEntry, locate, possiblePaths, readList } from './list-file.js';
import { emptyOutcome, type Outcome, type Run } from './run.js';
import { dumpSequence } from './sequence.js';
import { nameSubfolders, normalPath } from './subfolders.js';

/** What became of a list: the sums, and each entry of this shard that was reached. */
export interface ListOutcome extends Outcome {
  failed?: number;
  inputs?: (Outcome & { input: string })[];
}

interface Task {
  entry: ListEntry;
  subfolder: string;
}

/** This shard's entries. Repeated ones count once, so that no two shards write to one folder. */
function planTasks(entries: readonly ListEntry[], { flags, progress }: Run): Task[] {
  const byPath = new Map<string, ListEntry>();
  for (const entry of entries) {
    const path = normalPath(entry.plain);
    if (!byPath.has(path)) byPath.set(path, entry);
  }
  const repeats = entries.length - byPath.size;
  if (repeats > 0) progress.notice(`left out ${counted(repeats, 'repeated line')} of the list`);
  const subfolders = nameSubfolders([...byPath.keys()]);
  const { index, count } = flags.shard ?? { index: 0, count: 1 };
  const tasks = Array.from(byPath.values(), (entry, position) => ({ entry, subfolder: subfolders[position] }));
  return tasks.filter((_, position) => position % count === index);
}

function addUp(total: ListOutcome, outcome: Outcome): void {
  total.pairs += outcome.pairs;
  total.skipped += outcome.skipped;
  total.clamped += outcome.clamped;
  total.backend ??= outcome.backend;
  total.device ??= outcome.device;
}

/** Dumps each clip of a list into a subfolder. A bad clip is reported and passed; a failing disk or device stops all. */
export async function dumpList(outerRun: Run, listPath: string, total: ListOutcome): Promise<void> {
  const { flags, progress, signal } = outerRun;
  const entries = await readList(listPath, signal);
  const run = { ...outerRun, guard: new InputGuard(possiblePaths(listPath, entries), outerRun.guard) };
  const tasks = planTasks(entries, run);
  total.failed = 0;
  total.inputs = [];
  for (const [position, { entry, subfolder }] of tasks.entries()) {
    signal.throwIfAborted();
    const outcome = { input: entry.plain, ...emptyOutcome(inFolder(total.output, subfolder)) };
    total.inputs.push(outcome);
    try {
      outcome.input = locate(listPath, entry);
      const clip = await openClip(outcome.input, {
        allowDamage: flags.allowDamage,
        signal,
        onNotice: (text) => run.progress.notice(text),
      });
      const label = `[${position + 1}/${tasks.length}] ${printable(outcome.input)}`;
      await dumpSequence(run, clip, outcome, { label, asVideo: false });
    } catch (error) {
      outcome.error = describeError(error);
      total.failed++;
      if (signal.aborted || exitStatusOf(error) !== 2) throw error;
      progress.clear();
      printError(`${outcome.error.message} (line ${entry.line} of the list)`);
    } finally {
      addUp(total, outcome);
    }
  }
  const summary = `${counted(total.pairs, 'pair')} written, ${total.skipped} finished before`;
  if (total.failed > 0) {
    throw new FlowError('ERR_INPUT', `${total.failed} of ${counted(tasks.length, 'input')} failed; ${summary}`);
  }
  progress.notice(`${counted(tasks.length, 'input')}: ${summary}`);
}
