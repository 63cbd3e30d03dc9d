// The host's share of the GPU path, on the test driver in timing mode. No GPU is involved: the figures are simulated.
import { frameBytes } from '../lib/field/frame.js';
import { createSession, type Frame, type FrameFormat, type Session } from '../lib/index.js';
import { driver, installDriver } from '../test/support/driver-control.js';
import { alternate, median, medianRatio, printTable, timed } from './rounds.js';

// An RTX 4090's engine at 1080p, grid 4, fast, by NVIDIA's application note.
const ENGINE_MS = 0.77;
const ROUNDS = 9;
const DISTINCT_FRAMES = 8;
const PIXELS_PER_ROUND = 1000 * 1920 * 1080;

interface Case {
  width: number;
  height: number;
  format: FrameFormat;
}

const FULL_HD: Case = { width: 1920, height: 1080, format: 'gray' };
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

async function engineShare(): Promise<void> {
  driver.setTiming(ENGINE_MS);
  await using session = await open(FULL_HD);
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
    name,
    `${median(shares).toFixed(1)}%`,
    `${Math.min(...shares).toFixed(1)}%`,
  ];
  printTable(
    `Engine busy at ${ENGINE_MS} ms a pair, 1080p gray (simulated)`,
    ['calls', 'median', 'worst round'],
    [row('stream', busy.stream), row('compute, awaited one by one', busy.compute)],
  );
  console.log(`\nVulkan objects and allocations created during the rounds: ${objectsCreated}`);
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
await engineShare();
const rows: string[][] = [];
for (const kind of CASES) rows.push(await hostCost(kind));
printTable(
  'Cost per streamed pair with an instant engine (simulated)',
  ['frames', 'ours, ms', 'memcpy, ms', 'elapsed ÷ memcpy', 'CPU time ÷ memcpy'],
  rows,
);
