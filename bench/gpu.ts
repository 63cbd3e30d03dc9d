// The host's share of the GPU path, on the test driver in timing mode. No GPU is involved: the figures are simulated.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { COPY_QUEUES, type CopyQueue, withCopyQueue } from '../lib/backends/gpu/copy-queue.js';
import { frameBytes } from '../lib/field/frame.js';
import { createSession, FlowField, type Frame, type FrameFormat, type Session } from '../lib/index.js';
import { driver, installDriver } from '../test/support/driver-control.js';
import { alternate, median, medianRatio, printTable, timed } from './rounds.js';

// An RTX 4090's engine at 1080p, grid 4, fast, by NVIDIA's application note.
const ENGINE_MS = 0.77;
const SMALL_ENGINE_MS = 0.15;
const SMALL_PAIRS = 2000;
const ROUNDS = 9;
const DISTINCT_FRAMES = 8;
const PIXELS_PER_ROUND = 1000 * 1920 * 1080;

interface Case {
  width: number;
  height: number;
  format: FrameFormat;
}

const FULL_HD: Case = { width: 1920, height: 1080, format: 'gray' };
const SMALL: Case = { width: 320, height: 240, format: 'gray' };
const CASES: Case[] = [
  FULL_HD,
  { ...FULL_HD, format: 'nv12' },
  { ...FULL_HD, format: 'rgba' },
  { width: 3840, height: 2160, format: 'gray' },
];

function makeFrames({ width, height, format }: Case): Frame[] {
  const data = (index: number): Uint8Array => new Uint8Array(frameBytes(format, width, height)).fill(index + 1);
  return Array.from({ length: DISTINCT_FRAMES }, (_, index) => ({ width, height, format, data: data(index) }));
}

function* cycle(frames: readonly Frame[], count: number): Generator<Frame> {
  for (let index = 0; index < count; index++) yield frames[index % frames.length];
}

async function stream(session: Session, frames: readonly Frame[], pairs: number): Promise<void> {
  for await (const _ of session.stream(cycle(frames, pairs + 1)));
}

function open({ width, height }: Case): Promise<Session> {
  return createSession({ width, height, backend: 'nvidia', grid: 4, level: 'fast' });
}

async function engineShare(copyQueue: CopyQueue): Promise<string[][]> {
  driver.setTiming(ENGINE_MS);
  await using session = await withCopyQueue(copyQueue, () => open(FULL_HD));
  const frames = makeFrames(FULL_HD);
  let objectsCreated = 0;
  const busyDuring = async (work: () => Promise<void>): Promise<number> => {
    driver.resetStats();
    const elapsed = await timed(work);
    objectsCreated += driver.stats().objectsCreated;
    return (100 * driver.stats().engineBusyMs) / elapsed;
  };
  const oneByOne = async (): Promise<void> => {
    for (const frame of cycle(frames, 300)) await session.compute(frame, frames[0]);
  };
  await stream(session, frames, 50);
  const busy = await alternate(
    { stream: () => busyDuring(() => stream(session, frames, 1000)), compute: () => busyDuring(oneByOne) },
    ROUNDS,
  );
  const row = (name: string, shares: number[]): string[] => [
    copyQueue,
    name,
    `${median(shares).toFixed(1)}%`,
    `${Math.min(...shares).toFixed(1)}%`,
    String(objectsCreated),
  ];
  return [row('stream', busy.stream), row('compute, awaited one by one', busy.compute)];
}

/** Small frames, where the fixed cost of a pair counts. The test driver's own bookkeeping is part of these times. */
async function smallFrames(copyQueue: CopyQueue, count: number): Promise<string[]> {
  driver.setTiming(SMALL_ENGINE_MS);
  const sessions = await withCopyQueue(copyQueue, () => Promise.all(Array.from({ length: count }, () => open(SMALL))));
  const frames = makeFrames(SMALL);
  const rounds: { busy: number; loop: number; total: number }[] = [];
  for (let round = 0; round <= ROUNDS; round++) {
    driver.resetStats();
    const [loopBefore, processBefore] = [performance.eventLoopUtilization(), process.cpuUsage()];
    const elapsed = await timed(() => Promise.all(sessions.map((each) => stream(each, frames, SMALL_PAIRS / count))));
    const { user, system } = process.cpuUsage(processBefore);
    const loop = performance.eventLoopUtilization(loopBefore).active;
    rounds.push({ busy: (100 * driver.stats().engineBusyMs) / elapsed, loop, total: (user + system) / 1000 });
  }
  await Promise.all(sessions.map((session) => session.close()));
  const middle = (name: keyof (typeof rounds)[number]): number => median(rounds.slice(1).map((round) => round[name]));
  const perPair = (milliseconds: number): string => (milliseconds / SMALL_PAIRS).toFixed(3);
  return [copyQueue, String(count), `${middle('busy').toFixed(1)}%`, perPair(middle('loop')), perPair(middle('total'))];
}

/** The longest time for which the event loop does not turn while `work` runs. */
async function longestStall(work: () => Promise<unknown>): Promise<number> {
  let [longest, last, running] = [0, performance.now(), true];
  const done = work().finally(() => {
    running = false;
  });
  while (running) {
    await nextTurn();
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  }
  await done;
  return longest;
}

async function hintStalls(): Promise<string[][]> {
  driver.setTiming(ENGINE_MS);
  const { width, height } = FULL_HD;
  await using session = await createSession({ width, height, backend: 'nvidia', grid: 1, hintGrid: 1, level: 'fast' });
  const [first, second] = makeFrames(FULL_HD);
  const stallWith = (hint?: FlowField) => (): Promise<number> =>
    longestStall(() => session.compute(first, second, { hint }));
  const hintOf = (value: (index: number) => number): FlowField =>
    new FlowField({ width, height, vectors: new Float32Array(2 * width * height).map((_, index) => value(index)) });
  const stalls = await alternate(
    {
      none: stallWith(),
      whole: stallWith(hintOf(() => 3)),
      'mostly NaN': stallWith(hintOf((index) => (index % 202 < 2 ? 3 : Number.NaN))),
    },
    ROUNDS,
  );
  return Object.entries(stalls).map(([hint, times]) => [hint, median(times).toFixed(1), Math.max(...times).toFixed(1)]);
}

async function hostCost(kind: Case): Promise<string[]> {
  driver.setTiming(0);
  await using session = await open(kind);
  const frames = makeFrames(kind);
  const pairs = Math.round(PIXELS_PER_ROUND / (kind.width * kind.height) / 2);
  const target = new Uint8Array(frames[0].data.length);
  const copy = (): void => {
    for (const { data } of cycle(frames, pairs)) target.set(data);
  };
  const processorTimes: number[] = [];
  const ours = async (): Promise<number> => {
    const before = process.cpuUsage();
    const elapsed = await timed(() => stream(session, frames, pairs));
    const { user, system } = process.cpuUsage(before);
    processorTimes.push((user + system) / 1000);
    return elapsed;
  };
  const times = await alternate({ ours, memcpy: () => timed(copy) }, ROUNDS);
  return [
    `${kind.width}×${kind.height} ${kind.format}`,
    (median(times.ours) / pairs).toFixed(2),
    (median(times.memcpy) / pairs).toFixed(2),
    `${medianRatio(times.ours, times.memcpy).toFixed(2)}×`,
    `${medianRatio(processorTimes.slice(1), times.memcpy).toFixed(2)}×`,
  ];
}

installDriver('rtx4090', { timingMs: ENGINE_MS });
const shares: string[][] = [];
const small: string[][] = [];
for (const copyQueue of COPY_QUEUES) {
  shares.push(...(await engineShare(copyQueue)));
  for (const count of [1, 4]) small.push(await smallFrames(copyQueue, count));
}
printTable(
  `Engine busy at ${ENGINE_MS} ms a pair, 1080p gray (simulated)`,
  ['copy queue', 'calls', 'median', 'worst round', 'Vulkan objects created'],
  shares,
);
printTable(
  `Streams of 320×240 gray frames at ${SMALL_ENGINE_MS} ms a pair (simulated)`,
  ['copy queue', 'sessions', 'engine busy', 'event loop, ms a pair', 'CPU time, ms a pair'],
  small,
);
printTable(
  'Longest stall of the event loop in a 1080p call with hintGrid 1 (simulated)',
  ['hint', 'median, ms', 'worst, ms'],
  await hintStalls(),
);
const rows: string[][] = [];
for (const kind of CASES) rows.push(await hostCost(kind));
printTable(
  'Cost per streamed pair with an instant engine (simulated)',
  ['frames', 'ours, ms', 'memcpy, ms', 'elapsed ÷ memcpy', 'CPU time ÷ memcpy'],
  rows,
);
