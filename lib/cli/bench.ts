import { type Command, InvalidArgumentError } from 'commander';
import { LEVELS } from '../backends/backend.js';
import { type GrayFrame, sceneFrame } from '../conformance/scenes.js';
import { checkFrameSize } from '../field/frame.js';
import { createSession, type FlowSettings, type Level, type Session } from '../index.js';
import { positiveNumber, sessionOptions, sessionSettings } from './options.js';
import { type JsonFlag, printResult } from './report.js';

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
  backend: string;
  device: string;
  grid: number;
  level: Level;
  /** Through `stream`, with the engine kept full. */
  pairsPerSecond: number;
  /** One `compute` call at a time. */
  millisecondsPerCall: number;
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

async function bench(flags: BenchFlags): Promise<void> {
  const timings: Timing[] = [];
  const milliseconds = flags.seconds * 1000;
  let frames: GrayFrame[] | undefined;
  let reason = '';
  for (const level of flags.level ? [flags.level] : LEVELS.toReversed()) {
    await using session = await createSession({ ...sessionSettings(flags), ...flags.size, level });
    frames ??= drawFrames(flags.size);
    reason = session.reason;
    // The first pairs pay for allocation, and for a GPU's clocks to rise.
    await timeStream(session, frames, milliseconds / 5);
    timings.push({
      backend: session.backend,
      device: session.device,
      grid: session.grid,
      level,
      pairsPerSecond: await timeStream(session, frames, milliseconds),
      millisecondsPerCall: await timeCalls(session, frames, milliseconds / 2),
    });
  }
  const [{ backend, device, grid }] = timings;
  const lines = [
    `${backend} on ${device}: ${reason}`,
    `${flags.size.width}×${flags.size.height} gray frames at grid ${grid}, from memory to a FlowField`,
    'level    streamed pairs/s    ms per single call',
    ...timings.map(
      ({ level, pairsPerSecond, millisecondsPerCall }) =>
        `${level.padEnd(6)}${pairsPerSecond.toFixed(1).padStart(19)}${millisecondsPerCall.toFixed(2).padStart(22)}`,
    ),
  ];
  printResult(flags, { backend, device, reason, ...flags.size, timings }, lines.join('\n'));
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
