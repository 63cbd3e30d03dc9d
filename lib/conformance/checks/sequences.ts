import type { Vector } from '../../backends/backend.js';
import { COPY_QUEUES, type CopyQueue, withCopyQueue } from '../../backends/gpu/copy-queue.js';
import { VulkanError } from '../../errors.js';
import type { Session } from '../../session/session.js';
import type { FlowResult, FlowSettings } from '../../session/types.js';
import { atLeast, type Check, demand, type Outcome, openSession, type Size, type Target } from '../check.js';
import { demandMotion } from '../measure.js';
import { type GrayFrame, sceneFrame, scenePair } from '../scenes.js';

const PAIRS = 10;
const SESSIONS = 32;

/** No two are within a tolerance of each other, so a result out of order or from a stale frame shows. */
const MOTIONS: Vector[] = Array.from({ length: PAIRS }, (_, index) => ({ x: index - 3, y: (index % 3) - 3 }));

/** Draws every frame into one buffer, as a decoder would. */
function* clip(size: Size): Generator<GrayFrame> {
  const position = { x: 0, y: 0 };
  const frame = sceneFrame({ ...size, motion: position }, 1);
  yield frame;
  for (const { x, y } of MOTIONS) {
    position.x += x;
    position.y += y;
    frame.data.set(sceneFrame({ ...size, motion: position }, 1).data);
    yield frame;
  }
}

async function demandStream(
  session: Session,
  frames: Iterable<GrayFrame>,
  temporalHints: boolean,
): Promise<FlowResult[]> {
  const results: FlowResult[] = [];
  for await (const result of session.stream(frames, { temporalHints })) results.push(result);
  demand(results.length === PAIRS, `${results.length} results for ${PAIRS + 1} frames`);
  for (const [index, motion] of MOTIONS.entries()) demandMotion(results[index].forward, motion);
  return results;
}

async function stream(target: Target, settings: FlowSettings, temporalHints: boolean): Promise<string> {
  const size = atLeast(target, 256, 192);
  await using session = await openSession(target, size, settings);
  const results = await demandStream(session, clip(size), temporalHints);
  if (settings.backward) {
    for (const [index, { x, y }] of MOTIONS.entries()) demandMotion(results[index].backward, { x: -x, y: -y });
  }
  const cut = { ...size, motion: { x: -7, y: 4 }, seed: 1 };
  demandMotion((await session.compute(...scenePair(cut))).forward, cut.motion);
  return `${PAIRS} pairs in order, then an unrelated one`;
}

/** The frames are drawn beforehand, so that one pair's copies run as close to the next pair's as they can. */
async function streamThrough(target: Target, copyQueue: CopyQueue): Promise<string> {
  const size = atLeast(target, 256, 192);
  const frames = Array.from(clip(size), (frame) => ({ ...frame, data: frame.data.slice() }));
  await using session = await withCopyQueue(copyQueue, () => openSession(target, size));
  await demandStream(session, frames, true);
  return `${PAIRS} pairs back to back`;
}

async function demandAtOnce(sessions: readonly Session[]): Promise<void> {
  const motions = sessions.map((_, index) => MOTIONS[index % PAIRS]);
  const pairs = MOTIONS.map((motion) => scenePair({ width: sessions[0].width, height: sessions[0].height, motion }));
  const results = await Promise.all(sessions.map((session, index) => session.compute(...pairs[index % PAIRS])));
  for (const [index, { forward }] of results.entries()) demandMotion(forward, motions[index]);
}

async function overlappingCalls(target: Target): Promise<string> {
  await using session = await openSession(target, atLeast(target, 256, 192));
  await demandAtOnce(MOTIONS.map(() => session));
  return `${PAIRS} calls at once`;
}

/** No limit on sessions is published, so meeting one past the second is a note. */
async function manySessions(target: Target): Promise<Outcome | string> {
  const sessions: Session[] = [];
  let refusal: VulkanError | undefined;
  try {
    // An ARM pipeline can take seconds to build, and nothing suggests a limit there.
    while (sessions.length < (target.backend === 'arm' ? 3 : SESSIONS) && !refusal) {
      await openSession(target, atLeast(target, 256, 192)).then(
        (session) => sessions.push(session),
        (error: unknown) => {
          if (sessions.length < 2 || !(error instanceof VulkanError)) throw error;
          refusal = error;
        },
      );
    }
    await demandAtOnce(sessions);
  } finally {
    await Promise.all(sessions.map((session) => session.close()));
  }
  const detail = `${sessions.length} sessions at once`;
  return refusal ? { status: 'note', detail: `${detail}; then ${refusal.message}` } : detail;
}

/** Streams, and work that overlaps. */
export function sequenceChecks(target: Target): Check[] {
  const copyQueues = target.backend === 'cpu' ? [] : COPY_QUEUES;
  return [
    { name: 'stream/temporal-hints', run: () => stream(target, {}, true) },
    { name: 'stream/no-temporal-hints', run: () => stream(target, {}, false) },
    { name: 'stream/backward', run: () => stream(target, { backward: true }, true) },
    ...copyQueues.map((queue) => ({ name: `copy-queue/${queue}`, run: () => streamThrough(target, queue) })),
    { name: 'overlap/calls', run: () => overlappingCalls(target) },
    { name: 'overlap/sessions', run: () => manySessions(target) },
  ];
}
