import type { Clip, FrameRequest } from '../../io/frames/clip.js';
import type { DumpRun } from '../dump-run.js';
import { isFinished } from './file-writer.js';
import { allFilesOf, frameFile } from './layout.js';
import { type FolderRecord, hasFixedSelection } from './record.js';
import type { ResultFolder } from './result-folder.js';

/** How far an earlier run got with the frames that are wanted. */
export interface Resumption {
  /** How many pairs are known to be finished before the first that is not. */
  finished: number;
  /** Whether that is all of them. */
  complete: boolean;
}

const NOTHING: Resumption = { finished: 0, complete: false };

/** Pairs or files that are looked up together. */
const CHECKED_AT_ONCE = 32;

async function allFinished(files: readonly string[]): Promise<boolean> {
  return (await Promise.all(files.map(isFinished))).every(Boolean);
}

/** How many of the first `limit` numbers pass a check, up to the first that does not. */
async function countLeading(limit: number, check: (position: number) => Promise<boolean>): Promise<number> {
  for (let done = 0; done < limit; done += CHECKED_AT_ONCE) {
    const length = Math.min(CHECKED_AT_ONCE, limit - done);
    const miss = (await Promise.all(Array.from({ length }, (_, offset) => check(done + offset)))).indexOf(false);
    if (miss >= 0) return done + miss;
  }
  return limit;
}

async function resumeByIndex(
  run: DumpRun,
  folder: ResultFolder,
  request: FrameRequest,
  end = Infinity,
): Promise<Resumption> {
  const { gap = 1, saveFrames } = run.contents;
  const span = Math.abs(gap);
  const indexAt = (position: number): number => request.start + position * request.step;
  const filesAt = (position: number): string[] => {
    // The first pair brings every frame up to its last, and each later pair one more.
    const frames = position === 0 ? Array.from({ length: span + 1 }, (_, offset) => offset) : [position + span];
    const pictures = saveFrames ? frames.map((frame) => frameFile(folder.path, indexAt(frame), run.contents)) : [];
    return [...allFilesOf(folder.layout, indexAt(gap > 0 ? position : position + span)), ...pictures];
  };
  const wanted = request.frames - span;
  const finished = await countLeading(wanted, (position) => allFinished(filesAt(position)));
  return { finished, complete: finished > 0 && (finished === wanted || indexAt(finished + span) >= end) };
}

/** The names of the files are not known without decoding, so they are counted against the record. */
async function resumeByCount(run: DumpRun, folder: ResultFolder, { pairs }: FolderRecord): Promise<Resumption> {
  if (pairs === undefined) return NOTHING;
  const { gap = 1, saveFrames, stack } = run.contents;
  const expected = allFilesOf(folder.layout, 0).length * (stack ? 1 : pairs) + (saveFrames ? pairs + Math.abs(gap) : 0);
  const files = await folder.results();
  const whole = await countLeading(files.length, (position) => isFinished(files[position]));
  return whole === expected && files.length === expected ? { finished: pairs, complete: true } : NOTHING;
}

/** What is finished already in a clip's folder, if the run resumes. */
export async function findResumption(
  run: DumpRun,
  folder: ResultFolder,
  clip: Clip,
  request: FrameRequest,
): Promise<Resumption> {
  const earlier = folder.resumed;
  if (!earlier) return NOTHING;
  if (!hasFixedSelection(run)) return resumeByIndex(run, folder, request, earlier.end);
  // A pipe may bring more frames than it did before.
  return clip.isStream ? NOTHING : resumeByCount(run, folder, earlier);
}
