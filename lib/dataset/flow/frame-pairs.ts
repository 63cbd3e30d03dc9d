import type { ClipFrame } from '../../io/frames/clip.js';
import type { Picture } from '../../io/sharp.js';
import type { Session } from '../../session/session.js';
import type { CallOptions, FlowResult } from '../../session/types.js';
import { FrameCopies } from '../frame-copies.js';
import type { ProgressTracker } from '../progress.js';

/** Pairs in flight when each is a call of its own. */
const CALLS_AHEAD = 4;

/** What to do with the pairs of a clip. */
export interface PairHandlers {
  /** Gives the session, and the options of its calls, once the first frame has told the size. */
  begin(first: ClipFrame): Promise<{ session: Session; call: CallOptions }>;
  /** Sees each frame, a few ahead of the pairs. Its pixels last only for this call. */
  onFrame?(frame: ClipFrame): void;
  /** Takes each pair's flow in order, with the indices of the frames that it leads from and to. */
  onPair(result: FlowResult, from: number, to: number): Promise<void> | void;
}

/** The flow from every frame to the one `gap` further on. If the frames fail, the results up to there come first. */
async function* flowAcrossGap(
  session: Session,
  frames: AsyncIterable<Picture>,
  gap: number,
  call: CallOptions,
): AsyncGenerator<FlowResult> {
  const copies = new FrameCopies();
  const window: Picture[] = [];
  const results: Promise<FlowResult>[] = [];
  // The session's last result belongs to another clip.
  let temporalHints: boolean | undefined = false;
  let failure: { error: unknown } | undefined;
  async function* untilFailure(): AsyncGenerator<Picture> {
    try {
      yield* frames;
    } catch (error) {
      failure = { error };
    }
  }
  for await (const frame of untilFailure()) {
    const newest = copies.copy(frame);
    if (window.push(newest) <= Math.abs(gap)) continue;
    const [oldest] = window.splice(0, 1);
    const [first, second] = gap > 0 ? [oldest, newest] : [newest, oldest];
    const result = session.compute(first, second, { ...call, temporalHints }).finally(() => copies.release(oldest));
    // The consumer may leave before it reaches this result.
    result.catch(() => {});
    temporalHints = call.temporalHints;
    if (results.push(result) >= CALLS_AHEAD) yield* results.splice(0, 1);
  }
  yield* results;
  if (failure) throw failure.error;
}

/** Computes the flow of a clip's frames, and gives the number of pairs. */
export async function computePairs(
  frames: AsyncIterator<ClipFrame, void>,
  gap: number,
  progress: ProgressTracker,
  handlers: PairHandlers,
): Promise<number> {
  let next = await progress.waitFor('frames', frames.next());
  if (next.done) return 0;
  const { session, call } = await handlers.begin(next.value);
  const indices: number[] = [];
  async function* noted(): AsyncGenerator<ClipFrame> {
    for (; !next.done; next = await progress.waitFor('frames', frames.next())) {
      indices.push(next.value.index);
      handlers.onFrame?.(next.value);
      yield next.value;
    }
  }
  let pairs = 0;
  for await (const result of gap === 1 ? session.stream(noted(), call) : flowAcrossGap(session, noted(), gap, call)) {
    const [earlier, later] = [indices[0], indices[Math.abs(gap)]];
    indices.shift();
    await (gap > 0 ? handlers.onPair(result, earlier, later) : handlers.onPair(result, later, earlier));
    pairs++;
  }
  return pairs;
}
