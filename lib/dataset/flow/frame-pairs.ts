import type { ClipFrame, FrameBatches } from '../../io/frames/clip.js';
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
  batches: AsyncIterable<Picture[]>,
  gap: number,
  call: CallOptions,
): AsyncGenerator<FlowResult[]> {
  const copies = new FrameCopies();
  const window: Picture[] = [];
  const results: Promise<FlowResult>[] = [];
  // The session's last result belongs to another clip.
  let temporalHints: boolean | undefined = false;
  let failure: { error: unknown } | undefined;
  async function* untilFailure(): AsyncGenerator<Picture> {
    try {
      for await (const batch of batches) yield* batch;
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
    if (results.push(result) >= CALLS_AHEAD) yield await Promise.all(results.splice(0, 1));
  }
  for (const result of results) yield [await result];
  if (failure) throw failure.error;
}

/** Computes the flow of a clip's frames, and gives the number of pairs. */
export async function computePairs(
  frames: FrameBatches,
  gap: number,
  progress: ProgressTracker,
  handlers: PairHandlers,
): Promise<number> {
  let next = await progress.waitFor('frames', frames.next());
  if (next.done) return 0;
  const { session, call } = await handlers.begin(next.value[0]);
  const indices: number[] = [];
  async function* noted(): AsyncGenerator<ClipFrame[]> {
    for (; !next.done; next = await progress.waitFor('frames', frames.next())) {
      for (const frame of next.value) {
        indices.push(frame.index);
        handlers.onFrame?.(frame);
      }
      yield next.value;
    }
  }
  let pairs = 0;
  const flow = gap === 1 ? session.streamBatches(noted(), call) : flowAcrossGap(session, noted(), gap, call);
  for await (const results of flow) {
    for (const result of results) {
      const later = indices[Math.abs(gap)];
      const earlier = indices.shift() as number;
      await (gap > 0 ? handlers.onPair(result, earlier, later) : handlers.onPair(result, later, earlier));
      pairs++;
    }
  }
  return pairs;
}
