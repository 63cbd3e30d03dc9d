import { basename, resolve } from 'node:path';
import type { Clip, ClipFrame, FrameRequest, Size } from '../io/frames/clip.js';
import { checkFrameOptions } from '../io/frames/request-options.js';
import type { Picture } from '../io/sharp.js';
import type { Session } from '../session/session.js';
import type { CallOptions, FlowResult } from '../session/types.js';
import { expectedFrames, tooFewFrames } from './decode.js';
import type { DumpRun } from './dump-run.js';
import { frameEncoding } from './encode.js';
import { sessionFor } from './flow/dump-session.js';
import { computePairs, type PairHandlers } from './flow/frame-pairs.js';
import { FrameCopies } from './frame-copies.js';
import { InputGuard } from './inputs/guard.js';
import type { JobContext, Task } from './jobs.js';
import type { Outcome } from './types.js';
import type { Destination, Ending } from './write/destination.js';
import { folderDestination } from './write/folder-destination.js';
import { frameFile } from './write/layout.js';
import { ResultFolder } from './write/result-folder.js';
import { findResumption } from './write/resume.js';
import { StackDestination } from './write/stack-destination.js';
import { videoDestination } from './write/video-destination.js';
import { WriteQueue, writesAtOnce } from './write/write-queue.js';
import { type ResultWriter, resultWriter } from './write/write-result.js';

/**
 * Finished pairs that a resumed run computes again without writing them, to rebuild the temporal hints. It covers a
 * typical clip of a data set from its start, which makes the result exact, and bounds the cost for a long video.
 */
const WARM_UP_PAIRS = 256;

/** The default colour scale: 1% of the diagonal. It cannot depend on the flow, which is not known in advance. */
function sequenceScale({ width, height }: Size): number {
  return Math.max(1, Math.round(Math.hypot(width, height) / 100));
}

/** What is left to do for a clip. */
interface Plan {
  clip: Clip;
  request: FrameRequest;
  destination: Destination;
  guard: InputGuard;
  /** Finished pairs that the request leaves out, and those after them that it only warms up on. */
  passed: number;
  repeated: number;
}

/** Takes one clip from its frames to its files. */
class ClipDump implements PairHandlers {
  private readonly queue: WriteQueue;
  private readonly gap: number;
  private readonly copies = new FrameCopies();
  /** Colour frames that wait for their pair, so that a clip with no pair leaves nothing behind. */
  private readonly unsaved: { index: number; picture: Picture }[] = [];
  private session?: Session;
  private write?: ResultWriter;

  constructor(
    private readonly run: DumpRun,
    private readonly plan: Plan,
    private readonly job: JobContext,
    private readonly outcome: Outcome,
  ) {
    this.queue = new WriteQueue(run.progress);
    this.gap = run.contents.gap ?? 1;
  }

  async perform(): Promise<void> {
    const { run, plan, outcome } = this;
    outcome.skipped = plan.passed;
    let ending: Ending | undefined;
    try {
      try {
        ending = this.endingAfter(await computePairs(this.job.frames, this.gap, run.progress, this));
      } finally {
        await this.queue.drain();
        if (this.write && !run.signal.aborted) await plan.destination.finish?.(ending);
      }
      run.signal.throwIfAborted();
    } catch (error) {
      if (plan.destination.isAllOrNothing) outcome.pairs = 0;
      throw error;
    } finally {
      await plan.destination.close?.();
    }
  }

  async begin(first: ClipFrame): Promise<{ session: Session; call: CallOptions }> {
    const { run, plan, job, outcome } = this;
    const { session, call } = await sessionFor(run, job.sessions, plan.clip.path, first, outcome);
    if (run.contents.format === 'color') outcome.colorScale = run.options.colorScale ?? sequenceScale(first);
    const frames = expectedFrames(plan.clip, plan.request);
    job.progress.expectedPairs = frames && frames > Math.abs(this.gap) ? frames - Math.abs(this.gap) : undefined;
    this.session = session;
    this.queue.limit = writesAtOnce(first, run.jobs);
    return { session, call: { ...call, temporalHints: run.options.temporalHints ?? true } };
  }

  onFrame({ index, color }: ClipFrame): void {
    if (color) this.unsaved.push({ index, picture: this.copies.copy(color) });
  }

  async onPair(result: FlowResult, from: number, to: number): Promise<void> {
    const { run, plan, job, outcome, unsaved } = this;
    // The session gets no signal, as listening to one for each pair costs more than this check.
    run.signal.throwIfAborted();
    if (!this.write) {
      const { backend, device, width, height, colorScale } = outcome;
      await plan.destination.begin?.({ backend, device, width, height, colorScale, stretch: plan.clip.facts.range });
      this.write = resultWriter(run, plan.destination, outcome);
    }
    const { write } = this;
    const position = job.progress.pairs;
    while (unsaved.length > 0 && unsaved[0].index <= Math.max(from, to)) {
      const [{ index, picture }] = unsaved.splice(0, 1);
      await this.queue.add(() => this.saveFrame(index, picture));
    }
    await this.queue.add(async () => {
      if (position < plan.repeated) outcome.skipped++;
      else await write(result, from, position);
      this.session?.recycle(result);
    });
    run.progress.addPair(job.progress);
  }

  private async saveFrame(index: number, picture: Picture): Promise<void> {
    const { files, contents } = this.run;
    await files.write(frameEncoding(picture), [frameFile(this.outcome.output, index, contents)], this.plan.guard);
    this.copies.release(picture);
  }

  private endingAfter(pairs: number): Ending {
    const { clip, request, passed } = this.plan;
    if (pairs === 0) throw tooFewFrames(clip, this.run.options);
    const frames = pairs + Math.abs(this.gap);
    const ranOut = !clip.isStream && frames < request.frames;
    return { pairs: passed + pairs, end: ranOut ? request.start + frames * request.step : undefined };
  }
}

function taskFor(run: DumpRun, plan: Plan, outcome: Outcome): Task {
  const { clip, request } = plan;
  return { read: { clip, request }, perform: (job) => new ClipDump(run, plan, job, outcome).perform() };
}

/** The task that writes a clip's flow as a colour video. */
export function clipToVideo(run: DumpRun, clip: Clip, inputs: InputGuard, outcome: Outcome): Task {
  const guard = new InputGuard(clip.files, inputs);
  const destination = videoDestination(run, clip, guard, outcome.output);
  return taskFor(
    run,
    { clip, request: checkFrameOptions(run.options), destination, guard, passed: 0, repeated: 0 },
    outcome,
  );
}

/** The task that writes what is not finished yet of a clip's folder. */
export async function clipToFolder(run: DumpRun, clip: Clip, inputs: InputGuard, outcome: Outcome): Promise<Task> {
  const { temporalHints = true, saveFrames, stack } = run.options;
  const guard = new InputGuard(clip.files, inputs);
  const source = { source: basename(resolve(clip.path)), fingerprint: await clip.fingerprint() };
  const folder = await ResultFolder.open(run, outcome.output, guard, source);
  const whole = { ...checkFrameOptions(run.options), withColor: saveFrames };
  const { finished, complete } = await findResumption(run, folder, clip, whole);
  if (complete) {
    clip.close?.();
    const { backend, device, width, height, colorScale } = folder.resumed ?? {};
    const earlier = { skipped: finished, backend, device, width, height, colorScale };
    return { perform: async () => void Object.assign(outcome, earlier) };
  }
  // At least one pair is repeated, so that the run has a result to end on.
  const passed = Math.max(0, finished - (temporalHints ? WARM_UP_PAIRS : 1));
  const request = { ...whole, start: whole.start + passed * whole.step, frames: whole.frames - passed };
  const destination = stack ? new StackDestination(run, folder, guard) : folderDestination(run, folder, guard);
  return taskFor(run, { clip, request, destination, guard, passed, repeated: finished - passed }, outcome);
}
