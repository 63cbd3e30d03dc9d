import { prepareToChoose } from '../backends/choose.js';
import type { Clip, FrameBatches, FrameRequest } from '../io/frames/clip.js';
import { readTogether } from '../io/frames/read-together.js';
import { placeJobs } from './flow/placement.js';
import { JobSessions } from './flow/sessions.js';
import { isBadInput } from './messages.js';
import type { InputProgress } from './progress.js';
import type { Run } from './run.js';

/** What a job lends to the task that it performs. */
export interface JobContext {
  sessions: JobSessions;
  progress: InputProgress;
  /** The frames that the task asked for. */
  frames: FrameBatches;
}

/** The work on one input. */
export interface Task {
  /** The frames that it needs, named in advance so that several clips can share a decoder. */
  read?: { clip: Clip; request: FrameRequest };
  perform(context: JobContext): Promise<void>;
}

/** What to do with each input. */
export interface Work<Input> {
  /** Looks at an input and changes nothing, as the task may be dropped and prepared again by another job. */
  prepare(input: Input): Promise<Task>;
  /** Hears of each input whose task has ended, and of its error if it failed. Throwing stops the run. */
  settle(input: Input, failure?: { error: unknown }): void | Promise<void>;
}

/** The most inputs that a job takes at once. More would save starts of ffmpeg, but each open video takes memory. */
const MAX_BATCH = 12;

/** Inputs that a job has taken. Those from `next` on are not begun, and an idle job may take them over. */
interface Batch<Input> {
  inputs: Input[];
  next: number;
}

/** Hands out runs of consecutive inputs. Once all are out, it halves the longest backlog, so that jobs end together. */
class Batches<Input> {
  private readonly open = new Set<Batch<Input>>();
  private readonly size: number;
  private taken = 0;

  constructor(
    private readonly inputs: readonly Input[],
    jobs: number,
  ) {
    // Every job gets as many batches, since one that is taken over costs a further start of ffmpeg.
    const rounds = Math.ceil(inputs.length / (jobs * MAX_BATCH));
    this.size = Math.ceil(inputs.length / (jobs * rounds));
  }

  *[Symbol.iterator](): Generator<Batch<Input>> {
    for (let inputs = this.take(); inputs.length > 0; inputs = this.take()) {
      const batch = { inputs, next: 0 };
      this.open.add(batch);
      yield batch;
      this.open.delete(batch);
    }
  }

  private take(): Input[] {
    if (this.taken < this.inputs.length) {
      this.taken += this.size;
      return this.inputs.slice(this.taken - this.size, this.taken);
    }
    // A batch keeps its first input, so that one is never passed back and forth.
    const backlog = ({ inputs, next }: Batch<Input>): number => inputs.length - Math.max(next, 1);
    const [longest] = [...this.open].sort((a, b) => backlog(b) - backlog(a));
    return longest && backlog(longest) > 0 ? longest.inputs.splice(-Math.ceil(backlog(longest) / 2)) : [];
  }
}

async function* noFrames(): FrameBatches {}

/** An input that cannot be prepared fails in its turn. */
function prepareTask<Input>(work: Work<Input>, input: Input): Promise<Task> {
  return work.prepare(input).catch((error: unknown) => ({ perform: () => Promise.reject(error) }));
}

async function performBatch<Input>(
  run: Run,
  work: Work<Input>,
  sessions: JobSessions,
  batch: Batch<Input>,
): Promise<void> {
  const tasks = await Promise.all(batch.inputs.map((input) => prepareTask(work, input)));
  const readers = readTogether(tasks.flatMap(({ read }) => read ?? []));
  for (const [position, task] of tasks.entries()) {
    const frames = (task.read && readers.shift()) || noFrames();
    const isWanted = position < batch.inputs.length && !run.signal.aborted;
    let failure: { error: unknown } | undefined;
    try {
      batch.next = position + 1;
      if (isWanted) await run.progress.follow((progress) => task.perform({ sessions, progress, frames }));
    } catch (error) {
      failure = { error };
      if (!isBadInput(error)) run.abort(error);
    }
    // A pipe may be waiting for a frame that never comes, so it is closed first.
    task.read?.clip.close?.();
    await frames.return().catch(() => {});
    try {
      if (isWanted) await work.settle(batch.inputs[position], failure);
    } catch (error) {
      run.abort(error);
    }
  }
}

/** Works on several inputs at once. A bad input fails alone; a failing disk or device stops every job, and is thrown. */
export async function runJobs<Input>(run: Run, inputs: readonly Input[], work: Work<Input>): Promise<void> {
  // The Vulkan drivers load while the first frames are being decoded.
  prepareToChoose(run.wish);
  const placements = await placeJobs(run, inputs.length);
  run.jobs = placements.length;
  run.progress.inputs = inputs.length;
  const batches = new Batches(inputs, run.jobs);
  const jobs = placements.map(async (placement) => {
    const sessions = new JobSessions(run, placement);
    try {
      for (const batch of batches) {
        if (run.signal.aborted) return;
        await performBatch(run, work, sessions, batch);
      }
    } finally {
      await sessions.close();
    }
  });
  await Promise.all(jobs.map((job) => job.catch((error: unknown) => run.abort(error))));
  run.signal.throwIfAborted();
}
