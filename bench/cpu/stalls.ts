// How long the event loop waits while 1080p pairs are computed: stalls.ts FILE
// It runs in a process of its own, as collections take longer with the other benchmarks' data in the heap.
import { setTimeout as sleep } from 'node:timers/promises';
import type { CallOptions, FlowField, FlowSettings } from '../../lib/index.js';
import { printTable } from '../rounds.js';
import { openSession } from './engine.js';
import { type Footage, readPairs } from './footage.js';

const WARM_UP_MS = 1000;
const STEADY_MS = 4000;
const TIMER_MS = 1;

interface Load {
  name: string;
  settings: FlowSettings;
  call?: CallOptions;
  use?(field: FlowField): unknown;
}

/** Repeats `step` for a time, and gives how late each tick of a timer was, in rising order. */
async function delaysBeside(step: () => Promise<unknown>, milliseconds: number): Promise<number[]> {
  const delays: number[] = [];
  const start = performance.now();
  let last = start;
  const timer = setInterval(() => {
    const now = performance.now();
    delays.push(now - last - TIMER_MS);
    last = now;
  }, TIMER_MS);
  while (performance.now() - start < milliseconds) await step();
  clearInterval(timer);
  return delays.sort((a, b) => a - b);
}

async function measure(name: string, step: () => Promise<unknown>): Promise<string[]> {
  // What came before is not to be collected in this load's time.
  globalThis.gc?.();
  const warmUp = await delaysBeside(step, WARM_UP_MS);
  const steady = await delaysBeside(step, STEADY_MS);
  const figures = [steady[Math.floor(0.99 * steady.length)], steady[steady.length - 1], warmUp[warmUp.length - 1]];
  return [name, ...figures.map((delay) => `${delay.toFixed(1)} ms`)];
}

/** Prints how late a timer runs under each kind of call, and with none, which shows the machine's own share. */
async function reportStalls(footage: Footage): Promise<void> {
  const pairs = readPairs(footage);
  const [coarse, fine] = [
    { level: 'fast', grid: 4 },
    { level: 'fast', grid: 1 },
  ] as const;
  await using guesser = await openSession(footage, fine);
  const hint = (await guesser.compute(...pairs[0])).forward;
  const target = new Float32Array(hint.vectors.length);
  const regions = [{ x: 0, y: 0, width: 256, height: 256 }];
  const loads: Load[] = [
    { name: 'fast, grid 4', settings: coarse },
    { name: 'medium, grid 2', settings: { level: 'medium', grid: 2 } },
    { name: 'slow, grid 1', settings: { level: 'slow', grid: 1 } },
    { name: 'fast, grid 4, then dense()', settings: coarse, use: (field) => field.dense() },
    { name: 'fast, grid 4, then dense(target)', settings: coarse, use: (field) => field.dense(target) },
    {
      name: 'fast, grid 1, a region, both ways',
      settings: { ...fine, allowRegions: true, backward: true },
      call: { regions },
    },
    { name: 'fast, grid 1, a hint at grid 1', settings: { ...fine, hintGrid: 1 }, call: { hint } },
  ];
  const rows = [await measure('nothing', () => sleep(10))];
  for (const { name, settings, call, use } of loads) {
    await using session = await openSession(footage, settings);
    let count = 0;
    const step = async (): Promise<void> => {
      const { forward } = await session.compute(...pairs[count++ % pairs.length], call);
      use?.(forward);
    };
    rows.push(await measure(name, step));
  }
  printTable(
    `How late a ${TIMER_MS} ms timer runs at 1080p`,
    ['beside', '99th percentile', 'latest', 'latest in the first second'],
    rows,
  );
}

await reportStalls({ path: process.argv[2], width: 1920, height: 1080 });
