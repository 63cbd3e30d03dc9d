// Shows that memory stays flat over 10,000 pairs and over 1,000 sessions, on each back end. GPUs are the test driver.
import { setTimeout as sleep } from 'node:timers/promises';
import { dropIdleGpus } from '../lib/backends/survey.js';
import { scenePair } from '../lib/conformance/scenes.js';
import { type BackendName, createSession, type Frame, type Session } from '../lib/index.js';
import { driver, installDriver } from '../test/support/driver-control.js';
import { driverMissing } from '../test/support/driver-env.js';
import { median, printTable } from './rounds.js';

const SIZE = { width: 256, height: 192 };
const PAIR = scenePair({ ...SIZE, motion: { x: 3, y: -2 } });
const ROUNDS = 20;
const PAIRS = 10_000;
const SESSIONS = 1_000;
const FLAT = 1.05;

/** Does all of a run's work, and calls `sample` after each round. */
type Load = (backend: BackendName, sample: () => Promise<void>) => Promise<void>;

function open(backend: BackendName): Promise<Session> {
  return createSession({ ...SIZE, backend, level: 'fast', cost: true });
}

function* frames(count: number): Generator<Frame> {
  for (let index = 0; index < count; index++) yield PAIR[index % 2];
}

const manyPairs: Load = async (backend, sample) => {
  await using session = await open(backend);
  for (let round = 0; round < ROUNDS; round++) {
    const half = PAIRS / ROUNDS / 2;
    for await (const _ of session.stream(frames(half + 1)));
    for (let pair = 0; pair < half; pair++) await session.compute(...PAIR);
    await sample();
  }
};

const manySessions: Load = async (backend, sample) => {
  for (let cycle = 1; cycle <= SESSIONS; cycle++) {
    const session = await open(backend);
    await session.compute(...PAIR);
    await session.close();
    if (cycle % (SESSIONS / ROUNDS) === 0) await sample();
  }
};

/** Compares the last quarter of a run with the second; in the first, the compiler and the allocator still settle. */
async function soak(backend: BackendName, name: string, load: Load): Promise<(string | number)[]> {
  const samples: NodeJS.MemoryUsage[] = [];
  await load(backend, async () => {
    for (let pass = 0; pass < 2; pass++) {
      globalThis.gc?.();
      await sleep(2);
    }
    samples.push(process.memoryUsage());
    if (backend !== 'cpu') driver.resetStats();
  });
  const growth = (measure: (usage: NodeJS.MemoryUsage) => number): [string, number] => {
    const inQuarter = (quarter: number): number =>
      median(samples.slice((quarter * ROUNDS) / 4, ((quarter + 1) * ROUNDS) / 4).map(measure)) / 2 ** 20;
    const [early, late] = [inQuarter(1), inQuarter(3)];
    return [`${early.toFixed(1)} → ${late.toFixed(1)} (${(late / early).toFixed(3)}×)`, late / early];
  };
  const [resident, residentRatio] = growth(({ rss }) => rss);
  const [heap, heapRatio] = growth(({ heapUsed, external }) => heapUsed + external);
  await dropIdleGpus();
  const left = backend === 'cpu' ? 0 : Object.values(driver.liveObjects()).reduce((sum, count) => sum + count, 0);
  const reports = backend === 'cpu' ? 0 : driver.takeViolations().length;
  const flat = residentRatio <= FLAT && heapRatio <= FLAT && left === 0 && reports === 0;
  if (!flat) process.exitCode = 1;
  return [backend, name, resident, heap, left, flat ? 'yes' : 'NO'];
}

async function main(): Promise<void> {
  const rows: (string | number)[][] = [];
  for (const backend of ['cpu', 'nvidia', 'arm'] as const) {
    if (backend !== 'cpu' && driverMissing) {
      console.error(`${backend}: skipped, as the test driver is not built`);
      continue;
    }
    if (backend !== 'cpu') installDriver(backend === 'arm' ? 'arm' : 'rtx4090', { timingMs: 0 });
    rows.push(await soak(backend, `${PAIRS} pairs`, manyPairs));
    rows.push(await soak(backend, `${SESSIONS} sessions`, manySessions));
  }
  const header = ['back end', 'load', 'resident MiB', 'JavaScript MiB', 'Vulkan objects left', `within ${FLAT}×`];
  printTable('Soak: the second quarter of each run against the last', header, rows);
}

void main();
