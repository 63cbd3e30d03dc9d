import type { Readable } from 'node:stream';
import { readFlow } from '../io/flow/read.js';
import type { Clip } from '../io/frames/clip.js';
import { checkDumpOptions, checkSources } from './check-options.js';
import { openOnlyInput } from './decode.js';
import { clipToFolder, clipToVideo } from './dump-clip.js';
import { dumpMany, emptyOutcome, type Totals } from './dump-many.js';
import { pairToFile } from './dump-pairs.js';
import { DumpRun } from './dump-run.js';
import { clampNotice, scaleNotice } from './format-options.js';
import { InputGuard } from './inputs/guard.js';
import { runJobs, type Task } from './jobs.js';
import { describeError } from './messages.js';
import { type Mode, settleMode } from './mode.js';
import type { DumpOptions, DumpResult, Source } from './types.js';

/** How a dump ended. */
export interface DumpEnd {
  mode: Mode;
  /** True as far as the run got, even if it failed. */
  result: DumpResult;
  /** What ended the run early. */
  failure?: { error: unknown };
}

async function perform(
  run: DumpRun,
  mode: Mode,
  sources: readonly (string | Readable)[],
  totals: Totals,
): Promise<void> {
  const { hint, list, layout, step = 1, fps } = run.options;
  run.signal.throwIfAborted();
  run.hint = typeof hint === 'string' ? await readFlow(hint) : hint;
  if (layout === 'denseflow' && (step > 1 || fps !== undefined)) {
    run.notice(
      "files have the numbers of the source's frames, so a loader that counts up by one will not find them all",
    );
  }
  const paths = sources.filter((source) => typeof source === 'string');
  const guard = new InputGuard([...paths, hint, list].filter((path) => typeof path === 'string'));
  if (mode === 'many') return dumpMany(run, paths, guard, totals);
  let clip: Clip | undefined;
  const prepare = async (): Promise<Task> => {
    if (mode === 'pair') return pairToFile(run, paths, guard, totals);
    clip = await openOnlyInput(run, sources[0]);
    return (mode === 'video' ? clipToVideo : clipToFolder)(run, clip, guard, totals);
  };
  try {
    await runJobs(run, [sources], { prepare, settle: (_, failure) => failure && run.abort(failure.error) });
  } finally {
    clip?.close?.();
  }
}

function noticeRanges({ contents, options, notice }: DumpRun, totals: Totals): void {
  // Each separate pair has a scale of its own, which its entry gives.
  const outcomes = options.pairs ? [] : (totals.inputs ?? [totals]);
  for (const { pairs, colorScale } of outcomes)
    if (pairs > 0 && colorScale !== undefined) notice(scaleNotice(colorScale));
  if (totals.clamped > 0) notice(clampNotice(totals.clamped, contents.format, options.bound));
}

/** Does what {@link dump} does, but gives a result even if the run fails. Only bad arguments reject. */
export async function runDump(inputs: Source | readonly Source[], given: DumpOptions): Promise<DumpEnd> {
  const sources = checkSources(inputs);
  const options = checkDumpOptions(given);
  const { mode, format } = settleMode(sources, options);
  const run = new DumpRun(options, format);
  const totals: Totals = emptyOutcome(options.output);
  let failure: DumpEnd['failure'];
  try {
    await perform(run, mode, sources, totals);
  } catch (error) {
    failure = { error };
    totals.error = describeError(error);
  }
  run.close();
  noticeRanges(run, totals);
  const { backend = null, device = null, ...rest } = totals;
  const { reason, grid = run.config.grid } = run.lastSession ?? {};
  return {
    mode,
    failure,
    result: { backend, device, reason, format, grid, level: run.config.level, jobs: run.jobs, ...rest },
  };
}

/**
 * Computes flow and writes it to files, as the command `dump` does: for two images, a video, a folder of frames, or
 * many of those. Where there are many, a bad one does not reject: the others go on, and the result counts it in
 * `failed`. Any other failure rejects, as does the signal, once the files that were being written are whole.
 */
export async function dump(inputs: Source | readonly Source[], options: DumpOptions): Promise<DumpResult> {
  const { result, failure } = await runDump(inputs, options);
  if (failure) throw failure.error;
  return result;
}
