import { inputError } from '../../io/file-errors.js';
import type { Clip, Selection, Size } from '../../io/frames/clip.js';
import { printable } from '../../io/paths.js';
import type { Picture } from '../../io/sharp.js';
import type { FlowResult } from '../../session/types.js';
import { InputGuard } from '../input-guard.js';
import { counted } from '../report.js';
import type { Destination } from './destination.js';
import { FolderDestination } from './folder-destination.js';
import { ResultWriter } from './result-writer.js';
import { type Outcome, type Run, reportRanges } from './run.js';
import { videoDestination } from './video-destination.js';

/**
 * Finished pairs that a resumed run computes again without writing them, to rebuild the temporal hints. It covers a
 * typical clip of a data set from its start, which makes the result exact, and bounds the cost for a long video.
 */
const WARM_UP_PAIRS = 256;

/** The default colour scale: 1% of the diagonal. It cannot depend on the flow, which is not known in advance. */
function sequenceScale({ width, height }: Size): number {
  return Math.max(1, Math.round(Math.hypot(width, height) / 100));
}

function expectedPairs(clip: Clip, { start, step, frames }: Selection): number | undefined {
  const available = clip.facts.length === undefined ? Infinity : Math.ceil((clip.facts.length - start) / step);
  const pairs = Math.min(available, frames) - 1;
  return Number.isFinite(pairs) ? pairs : undefined;
}

/** The flow between the selected frames. The first frame settles the session. */
async function* flowOf(run: Run, clip: Clip, selection: Selection, outcome: Outcome): AsyncGenerator<FlowResult> {
  const { flags, engine, signal } = run;
  engine.warmUp();
  const pictures = clip.read({ ...selection, resize: flags.resize });
  try {
    const head = await pictures.next();
    if (head.done) return;
    const first = head.value;
    const { session, call } = await engine.prepare(clip.path, first);
    const { backend, device, width, height } = session;
    const colorScale = run.contents.format === 'color' ? (flags.colorScale ?? sequenceScale(first)) : undefined;
    Object.assign(outcome, { backend, device, width, height, colorScale });
    const frames = async function* (): AsyncGenerator<Picture> {
      yield first;
      for await (const picture of pictures) yield picture;
    };
    yield* session.stream(frames(), { ...call, temporalHints: flags.temporalHints, signal });
  } finally {
    // A pipe may be waiting for a frame that never comes, so it is closed first.
    clip.close?.();
    await pictures.return().catch(() => {});
  }
}

/** Writes each result as it comes. If the input or the device fails, what came before is kept. */
async function writeAll(run: Run, clip: Clip, job: Job, selection: Selection): Promise<number> {
  const { flags, progress, signal } = run;
  const { destination, guard, outcome } = job;
  let writer: ResultWriter | undefined;
  let seen = 0;
  let end: number | undefined;
  try {
    for await (const result of flowOf(run, clip, selection, outcome)) {
      const { nativeGrid, bound } = flags;
      const { forward } = result;
      writer ??= new ResultWriter({
        ...{ layout: destination.layout, guard, nativeGrid, bound, scale: outcome.colorScale },
        ...(await destination.begin(nativeGrid ? forward : { width: forward.frameWidth, height: forward.frameHeight })),
      });
      await writer.add(selection.start + seen * selection.step, result);
      run.collector.tidy();
      progress.update(++seen, expectedPairs(clip, selection));
    }
    if (!clip.isStream && seen + 1 < selection.frames) end = selection.start + (seen + 1) * selection.step;
    return seen;
  } finally {
    await writer?.finish().finally(() => Object.assign(outcome, { pairs: writer?.pairs, clamped: writer?.clamped }));
    outcome.skipped += seen - outcome.pairs;
    if (writer && !signal.aborted) await destination.finish(end);
  }
}

interface Job {
  destination: Destination;
  guard: InputGuard;
  outcome: Outcome;
}

/** Dumps what is not finished yet. */
async function dumpRest(run: Run, clip: Clip, job: Job): Promise<void> {
  const { start = 0, step = 1, frames = Infinity, temporalHints } = run.flags;
  const { finished = 0, complete = false } = job.destination.resume?.({ start, step, frames }) ?? {};
  // At least one pair is repeated, so that the run has a result to end on.
  const passed = complete ? finished : Math.max(0, finished - (temporalHints ? WARM_UP_PAIRS : 1));
  job.outcome.skipped = passed;
  if (complete) return;
  if ((await writeAll(run, clip, job, { start: start + passed * step, step, frames: frames - passed })) > 0) return;
  const selected = start > 0 || step > 1 ? ` at --start ${start} and --step ${step}` : '';
  throw inputError(clip.path, `it has fewer than the two frames that flow needs${selected}`);
}

/** How to dump one clip. */
export interface SequenceOptions {
  /** Its name in progress lines. */
  label: string;
  /** Whether the output is a video, not a folder. */
  asVideo: boolean;
}

/** Writes the flow from each frame of a clip to the next, and closes the clip. */
export async function dumpSequence(run: Run, clip: Clip, outcome: Outcome, options: SequenceOptions): Promise<void> {
  const { progress } = run;
  const guard = new InputGuard(clip.files, run.guard);
  let destination: Destination | undefined;
  try {
    destination = options.asVideo
      ? videoDestination(run, clip, guard, outcome.output)
      : await FolderDestination.open(run, clip, guard, outcome);
    progress.begin(options.label);
    await dumpRest(run, clip, { destination, guard, outcome });
  } finally {
    clip.close?.();
    await destination?.close?.();
    const { pairs, skipped, output } = outcome;
    if (pairs > 0) reportRanges(run, outcome);
    const notes = [
      pairs > 0 ? `wrote ${counted(pairs, 'pair')} to ${printable(output)} ${progress.pace(pairs)}` : [],
      skipped > 0 ? `${counted(skipped, 'pair')} finished before` : [],
    ].flat();
    if (notes.length > 0) progress.notice(`${options.label}: ${notes.join('; ')}`);
  }
}
