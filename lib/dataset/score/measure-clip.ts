import { type Match, scoreAddon } from '../../addon/score.js';
import { type MotionStats, withRelative } from '../../field/motion-stats.js';
import type { ClipFrame } from '../../io/frames/clip.js';
import type { ClipRead } from '../../io/frames/read-together.js';
import type { Picture } from '../../io/sharp.js';
import type { Session } from '../../session/session.js';
import type { CallOptions, FlowResult } from '../../session/types.js';
import { expectedFrames } from '../decode.js';
import { computePairs, type PairHandlers } from '../flow/frame-pairs.js';
import { FrameCopies } from '../frame-copies.js';
import type { JobContext } from '../jobs.js';
import type { Run } from '../run.js';
import { isBreak, isNoise, isPan, isPartlyLost, type MeasuredPair } from './cuts.js';

/** The longest that a flash or a passing object may hide the picture. */
const MAX_HIDDEN_SECONDS = 0.45;
/** The rate that is assumed for images, which have no times. */
const USUAL_RATE = 25;
/** In gray levels: a change of light that may be a flash. */
const FLASH_LEVELS = 32;
/** The most frames that wait at once for their picture to come back. Each costs one more flow for every pair. */
const MAX_WATCHED = 3;

const STILL: MotionStats = { mean: 0, meanAbs: 0, top5: 0, relative: 0, camera: 0, subject: 0 };

interface KeptFrame {
  picture: Picture;
  time?: number;
}

/** The last clear frame before the picture was hidden. */
interface Watched {
  picture: Picture;
  /** The match of the last pair before that. */
  before?: Match;
  /** The position of the pair in which it was hidden. */
  position: number;
  /** When the picture was first hidden. */
  since: number;
}

/** The figures of a pan that is too fast or too blurred for flow, if that is what the frames show. */
async function findPan({ width, height, data }: Picture, second: Picture): Promise<Partial<MeasuredPair>> {
  const shift = await scoreAddon().searchShift(width, height, 1, data, second.data);
  if (!isPan(shift)) return {};
  const { x, y, pictureShare } = shift;
  const length = Math.hypot(x, y);
  const [mean, meanAbs] = [length * pictureShare, ((Math.abs(x) + Math.abs(y)) / 2) * pictureShare];
  return { shift, stats: withRelative({ mean, meanAbs, top5: length, camera: length, subject: 0 }, width, height) };
}

/** Whether the second frame is much brighter, darker or flatter than the first. */
function isVeiled({ firstLevel, secondLevel, firstContrast, secondContrast }: Match): boolean {
  return Math.abs(secondLevel - firstLevel) > FLASH_LEVELS || 2 * secondContrast < firstContrast;
}

/** Measures each pair of a clip, and looks past each break for the picture to come back. */
class ClipMeter implements PairHandlers {
  readonly pairs: MeasuredPair[] = [];
  session!: Session;
  private readonly copies = new FrameCopies();
  /** From the first frame of the next pair on. */
  private readonly frames: KeptFrame[] = [];
  private previous?: Picture;
  private watched: Watched[] = [];

  constructor(
    private readonly run: Run,
    private readonly job: JobContext,
    private readonly read: ClipRead,
  ) {}

  async begin(first: ClipFrame): Promise<{ session: Session; call: CallOptions }> {
    const { clip, request } = this.read;
    this.session = await this.job.sessions.get(clip.path, first);
    const frames = expectedFrames(clip, request);
    this.job.progress.expectedPairs = frames && frames > 1 ? frames - 1 : undefined;
    // Pairs are under way before the one ahead is known to be a cut, so only no hints at all keep hints from crossing.
    return { session: this.session, call: { temporalHints: false, signal: this.run.signal } };
  }

  onFrame(frame: ClipFrame): void {
    this.frames.push({ picture: this.copies.copy(frame), time: frame.time });
  }

  async onPair(result: FlowResult, from: number, to: number): Promise<void> {
    const [{ picture: first }, { picture: second, time }] = this.frames;
    const before = this.pairs.at(-1);
    const { stats, match } = await this.measure(result, first, second);
    const pair: MeasuredPair = { from, to, time, stats, match, isBreak: isBreak(match, before?.match) };
    if (pair.isBreak) Object.assign(pair, await findPan(first, second));
    else if (isNoise(match, before?.match)) pair.stats = STILL;
    this.pairs.push(pair);
    await this.lookForReturn(second);
    this.watched = this.watched.filter(({ since }) => this.timeOf(pair) - since <= MAX_HIDDEN_SECONDS);
    this.watchIfHidden(pair, first, before);
    if (this.previous) this.copies.release(this.previous);
    this.previous = this.frames.shift()?.picture;
    this.run.progress.addPair(this.job.progress);
  }

  private timeOf({ time, to }: MeasuredPair): number {
    return time ?? to / USUAL_RATE;
  }

  private async measure(
    result: FlowResult,
    first: Picture,
    second: Picture,
  ): Promise<Pick<MeasuredPair, 'stats' | 'match'>> {
    const { width, height } = first;
    const { vectors, grid } = result.forward;
    const { stats, match } = await scoreAddon().measurePair(vectors, width, height, grid, first.data, second.data);
    this.session.recycle(result);
    return { stats: withRelative(stats, width, height), match };
  }

  /** A flash veils the picture at once. A passing object has begun to cover it a frame before the break. */
  private watchIfHidden(pair: MeasuredPair, first: Picture, before?: MeasuredPair): void {
    const isCovered = pair.isBreak && before !== undefined && !before.isBreak && isPartlyLost(before.match);
    // Flow may just explain the way into a flash, and not the way out.
    const isFlash = (pair.isBreak || isPartlyLost(pair.match)) && isVeiled(pair.match);
    if (pair.isInterruption || this.watched.length === MAX_WATCHED || !(isCovered || isFlash)) return;
    const picture = this.copies.copy((isCovered && this.previous) || first);
    this.watched.push({ picture, before: before?.match, position: this.pairs.length - 1, since: this.timeOf(pair) });
  }

  private async lookForReturn(frame: Picture): Promise<void> {
    for (const [age, { picture, before, position }] of this.watched.entries()) {
      const result = await this.session.compute(picture, frame, { signal: this.run.signal });
      const { match } = await this.measure(result, picture, frame);
      if (isBreak(match, before)) continue;
      for (const pair of this.pairs.slice(position)) pair.isInterruption = true;
      this.watched.length = isVeiled(match) ? age + 1 : age;
      return;
    }
  }
}

/** Computes and measures the flow of the frames that a job was given. */
export async function measureClip(
  run: Run,
  job: JobContext,
  read: ClipRead,
): Promise<{ pairs: MeasuredPair[]; session?: Session }> {
  const meter = new ClipMeter(run, job, read);
  await computePairs(job.frames, 1, run.progress, meter);
  return meter;
}
