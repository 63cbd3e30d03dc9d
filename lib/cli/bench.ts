import { type Command, InvalidArgumentError } from 'commander';
import { type BackendName, LEVELS } from '../backends/backend.js';
import {
  COPY_QUEUE_VARIABLE,
  COPY_QUEUES,
  type CopyQueue,
  readCopyQueue,
  withCopyQueue,
} from '../backends/gpu/copy-queue.js';
import { type GrayFrame, sceneFrame } from '../conformance/scenes.js';
import { checkFrameSize } from '../field/frame.js';
import { createSession, type FlowSettings, type Level, type Session } from '../index.js';
import { positiveNumber, sessionOptions, sessionSettings } from './options.js';
import { describeError, type ErrorReport, type JsonFlag, printResult } from './report.js';

interface Size {
  width: number;
  height: number;
}

interface BenchFlags extends JsonFlag, FlowSettings {
  size: Size;
  seconds: number;
}

/** The speed of one level. */
interface Timing {
  backend: BackendName;
  device: string;
  grid: number;
  level: Level;
  /** Through `stream`, with the engine kept full. */
  pairsPerSecond: number;
  /** One `compute` call at a time. */
  millisecondsPerCall: number;
}

/** The speed of every level with one copy queue. */
interface Run {
  copyQueue: CopyQueue;
  reason: string;
  timings: Timing[];
  error?: ErrorReport;
}

function parseSize(text: string): Size {
  const match = /^(\d+)[x×](\d+)$/i.exec(text);
  if (!match) throw new InvalidArgumentError('It must be WIDTHxHEIGHT, such as 1920x1080.');
  return checkFrameSize('--size ', Number(match[1]), Number(match[2]));
}

function drawFrames({ width, height }: Size): GrayFrame[] {
  const object = {
    x: width / 4,
    y: height / 4,
    width: width / 3,
    height: height / 2,
    motion: { x: -9, y: 4 },
    round: true,
  };
  return [0, 1, 2, 3].map((index) =>
    sceneFrame({ width, height, motion: { x: 3.5, y: -1.25 }, objects: [object] }, index),
  );
}

/** Plays the frames forwards and backwards, so that the motion never jumps, until the time is up. */
function* playUntil(frames: readonly GrayFrame[], end: number): Generator<GrayFrame> {
  const cycle = [...frames, ...frames.slice(1, -1).reverse()];
  for (let index = 0; index < 2 || performance.now() < end; index++) yield cycle[index % cycle.length];
}

async function timeStream(session: Session, frames: readonly GrayFrame[], milliseconds: number): Promise<number> {
  const start = performance.now();
  let pairs = 0;
  for await (const _ of session.stream(playUntil(frames, start + milliseconds))) pairs++;
  return (pairs * 1000) / (performance.now() - start);
}

async function timeCalls(
  session: Session,
  [first, second]: readonly GrayFrame[],
  milliseconds: number,
): Promise<number> {
  const start = performance.now();
  let calls = 0;
  do {
    await session.compute(first, second);
    calls++;
  } while (performance.now() < start + milliseconds);
  return (performance.now() - start) / calls;
}

async function timeSession(session: Session, frames: readonly GrayFrame[], milliseconds: number): Promise<Timing> {
  // The first pairs pay for allocation, and for a GPU's clocks to rise.
  await timeStream(session, frames, milliseconds / 5);
  const { backend, device, grid, level } = session;
  const pairsPerSecond = await timeStream(session, frames, milliseconds);
  const millisecondsPerCall = await timeCalls(session, frames, milliseconds / 2);
  return { backend, device, grid, level, pairsPerSecond, millisecondsPerCall };
}

/** Times every level with one copy queue. */
async function timeLevels(flags: BenchFlags, copyQueue: CopyQueue, frames: () => GrayFrame[]): Promise<Run> {
  const run: Run = { copyQueue, reason: '', timings: [] };
  for (const level of flags.level ? [flags.level] : LEVELS.toReversed()) {
    const options = { ...sessionSettings(flags), ...flags.size, level };
    await using session = await withCopyQueue(copyQueue, () => createSession(options));
    run.reason = session.reason;
    run.timings.push(await timeSession(session, frames(), flags.seconds * 1000));
  }
  return run;
}

function table({ copyQueue, timings, error }: Run, nameTheQueue: boolean): string[] {
  const heading = nameTheQueue ? ['', `${COPY_QUEUE_VARIABLE}=${copyQueue}`] : [];
  if (error) return [...heading, `failed: ${error.message}`];
  return [
    ...heading,
    'level    streamed pairs/s    ms per single call',
    ...timings.map(
      ({ level, pairsPerSecond, millisecondsPerCall }) =>
        `${level.padEnd(6)}${pairsPerSecond.toFixed(1).padStart(19)}${millisecondsPerCall.toFixed(2).padStart(22)}`,
    ),
  ];
}

async function bench(flags: BenchFlags): Promise<void> {
  let drawn: GrayFrame[] | undefined;
  const frames = (): GrayFrame[] => (drawn ??= drawFrames(flags.size));
  const inUse = await timeLevels(flags, readCopyQueue(), frames);
  const { reason, timings } = inUse;
  const [{ backend, device, grid }] = timings;
  const onGpu = backend !== 'cpu';
  const runs = [inUse];
  for (const copyQueue of COPY_QUEUES.filter((queue) => onGpu && queue !== inUse.copyQueue)) {
    // The back end is named, so that the CPU cannot stand in. A failure here must not cost the figures so far.
    const failed = (error: unknown): Run => {
      process.exitCode = 1;
      return { copyQueue, reason, timings: [], error: describeError(error) };
    };
    runs.push(await timeLevels({ ...flags, backend }, copyQueue, frames).catch(failed));
  }
  const lines = [
    `${backend} on ${device}: ${reason}`,
    `${flags.size.width}×${flags.size.height} gray frames at grid ${grid}, from memory to a FlowField`,
    ...runs.flatMap((run) => table(run, onGpu)),
  ];
  const copyQueues = runs.map(({ copyQueue, timings, error }) => ({ copyQueue, timings, error }));
  const report = { backend, device, reason, ...flags.size, timings };
  printResult(flags, onGpu ? { ...report, copyQueue: inUse.copyQueue, copyQueues } : report, lines.join('\n'));
}

/** The `bench` command. */
export function define(command: Command): void {
  command
    .description("measure a device's speed on a generated scene, at each level or at --level")
    .option('--size <WxH>', 'the frame size', parseSize, { width: 1920, height: 1080 })
    .option('--seconds <time>', 'how long to stream at each level', positiveNumber, 2)
    .action(bench);
  const flags = [
    'backend',
    'device',
    'grid',
    'level',
    'threads',
    'inputFormat',
    'cost',
    'backward',
    'timeout',
  ] as const;
  for (const option of sessionOptions(...flags)) command.addOption(option);
}
