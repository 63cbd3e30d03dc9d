import type { Readable } from 'node:stream';
import { FlowError } from '../../errors.js';
import type { ClipRead } from '../../io/frames/read-together.js';
import { checkFrameOptions } from '../../io/frames/request-options.js';
import { expectPath } from '../../io/paths.js';
import { type Checked, checkOptions, checkSources, expectFunction, RUN_CHECKS } from '../check-options.js';
import { openInput, openOnlyInput, tooFewFrames } from '../decode.js';
import { checkInputOptions, findInputs, type Input, type Inputs, ofShard } from '../inputs/find.js';
import { InputGuard, STANDARD_INPUT } from '../inputs/guard.js';
import { normalPath } from '../inputs/names.js';
import { runJobs, type Task } from '../jobs.js';
import { counted, describeError, isBadInput, usageError } from '../messages.js';
import { Run } from '../run.js';
import type { Source } from '../types.js';
import { checkExtension } from './formats.js';
import { measureClip } from './measure-clip.js';
import { Outputs, type ScoreRun } from './outputs.js';
import { recordsOf } from './records.js';
import { SCORE_VERSION, type ScoredClip, type ScoreOptions, type ScoreResult } from './types.js';

const { temporalHints: _, ...SHARED_CHECKS } = RUN_CHECKS;
const SCORE_CHECKS = {
  ...SHARED_CHECKS,
  output: expectPath,
  perPair: expectPath,
  plot: expectPath,
  onRecord: expectFunction,
};

/** A clip of the run. */
interface Item {
  input: Input;
  /** What the journal knows it by. */
  key: string;
  path: string;
  /** Set once it is finished or has failed. */
  scored?: ScoredClip;
}

function checkScoreOptions(given: ScoreOptions): Checked<ScoreOptions> {
  const options = checkOptions(given, SCORE_CHECKS);
  checkExtension('-o', options.output, '.jsonl', '.csv');
  checkExtension('--per-pair', options.perPair, '.jsonl', '.csv');
  checkExtension('--plot', options.plot, '.svg');
  if (options.resume && options.output === undefined) throw usageError('--resume needs -o, the file to go on with');
  return options;
}

/** Scores a run's clips, and reports them in order. */
class Scorer {
  private readonly outputs: Outputs;
  private items: Item[] = [];
  private reported = 0;

  /** `only` is the input of a run that names just one. It may be a pipe. */
  constructor(
    private readonly run: ScoreRun,
    private readonly result: ScoreResult,
    private readonly only?: string | Readable,
  ) {
    this.outputs = new Outputs(run);
  }

  async perform({ inputs, header, possiblePaths }: Inputs): Promise<void> {
    const { run, outputs } = this;
    const { list, plot } = run.options;
    this.items = ofShard(inputs, run.options).map((input) => ({
      input,
      key: normalPath(input.text),
      path: input.text,
    }));
    if (plot !== undefined && this.items.length !== 1) {
      throw usageError(`--plot draws one clip, but there are ${this.items.length}`);
    }
    try {
      await outputs.open(new InputGuard(possiblePaths, new InputGuard(list === undefined ? [] : [list])), header);
      this.takeFinished();
      await this.scoreRest();
    } finally {
      outputs.close();
    }
  }

  private takeFinished(): void {
    const finished = this.outputs.journal?.finished;
    for (const item of this.items) item.scored = finished?.get(item.key);
    this.result.skipped = this.items.filter(({ scored }) => scored).length;
    const others = (finished?.size ?? 0) - this.result.skipped;
    if (others > 0) this.run.notice(`left out ${counted(others, 'finished clip')} that the inputs no longer name`);
  }

  private async scoreRest(): Promise<void> {
    const { run, items } = this;
    const rest = items.filter(({ scored }) => !scored);
    let last = items.find(({ scored }) => scored)?.scored;
    this.reportReady();
    try {
      await runJobs(run, rest, {
        prepare: (item) => this.prepare(item),
        settle: (item, failure) => {
          // A clip that was cut off by the end of the run is not to blame. Ctrl-C reaches its ffmpeg too.
          if (failure && (run.signal.aborted || !isBadInput(failure.error))) return;
          if (failure) item.scored = failedClip(item.path, failure.error);
          last = item.scored;
          this.reportReady();
        },
      });
    } finally {
      for (const item of items.slice(this.reported)) this.report(item);
    }
    if (last) await this.outputs.plot(last);
  }

  private async prepare(item: Item): Promise<Task> {
    const { run, result, only } = this;
    item.path = item.input.locate();
    const clip = await (only === undefined ? openInput(run, item.path) : openOnlyInput(run, only));
    const read: ClipRead = { clip, request: { ...checkFrameOptions(run.options), format: 'gray' } };
    return {
      read,
      perform: async (job) => {
        const { pairs, session } = await measureClip(run, job, read);
        if (!session || pairs.length === 0) throw tooFewFrames(clip, run.options);
        const scored = recordsOf(item.path, read, session, pairs);
        // The next run's pipe may carry another clip.
        const journal = clip.isStream ? undefined : this.outputs.journal;
        item.scored = journal?.add(item.key, scored) ?? scored;
        result.backend ??= session.backend;
        result.device ??= session.device;
        result.pairs += pairs.length;
      },
    };
  }

  private reportReady(): void {
    while (this.items[this.reported]?.scored) this.report(this.items[this.reported++]);
  }

  private report(item: Item): void {
    const { scored, input } = item;
    if (!scored) return;
    // Its pairs need not stay in memory.
    item.scored = undefined;
    this.outputs.write(scored, input.cells);
    this.result.records.push(scored.record);
    if (scored.record.error) this.result.failed++;
    this.run.options.onRecord?.(scored.record, input.line);
  }
}

function failedClip(path: string, error: unknown): ScoredClip {
  return { record: { path, error: describeError(error).message, version: SCORE_VERSION }, pairs: () => [] };
}

/** Does what {@link score} does, but gives a result even if the run fails. Only bad arguments reject. */
export async function runScore(
  inputs: Source | readonly Source[],
  given: ScoreOptions,
): Promise<{ result: ScoreResult; failure?: { error: unknown } }> {
  const sources = checkSources(inputs);
  const options = checkScoreOptions(given);
  const isMany = sources.length !== 1 || options.recursive === true;
  checkInputOptions(sources, options, isMany);
  const run = new Run(options);
  const counts = { jobs: 1, pairs: 0, skipped: 0, failed: 0 };
  const result: ScoreResult = { version: SCORE_VERSION, backend: null, device: null, ...counts, records: [] };
  try {
    run.signal.throwIfAborted();
    const paths = sources.map((source) => (typeof source === 'string' ? source : STANDARD_INPUT));
    await new Scorer(run, result, isMany ? undefined : sources[0]).perform(await findInputs(run, paths));
    const summary = `${result.failed} of ${counted(result.records.length, 'clip')} failed`;
    if (result.failed > 0) result.error = describeError(new FlowError('ERR_INPUT', summary));
    return { result };
  } catch (error) {
    result.error = describeError(error);
    return { result, failure: { error } };
  } finally {
    result.jobs = run.jobs;
    run.close();
  }
}

/**
 * Measures how much each clip moves and finds its cuts, as the command `score` does. A bad clip does not reject: its
 * record has an `error`, and the others go on. Any other failure rejects, as does the signal.
 */
export async function score(inputs: Source | readonly Source[], options: ScoreOptions = {}): Promise<ScoreResult> {
  const { result, failure } = await runScore(inputs, options);
  if (failure) throw failure.error;
  return result;
}
