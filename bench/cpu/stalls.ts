// How long the event loop waits while 1080p pairs are computed.
import { createHistogram } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CallOptions, FlowField, FlowSettings } from '../../lib/index.js';
import { printTable } from '../rounds.js';
import { openSession } from './engine.js';
import { type Footage, readPairs } from './footage.js';

const ROUNDS = 6;
const ROUND_MS = 500;
const TIMER_MS = 1;

interface Load {
  name: string;
  step(): Promise<unknown>;
}

/** Repeats a load's step for one round, and gives `record` the microseconds by which each tick of a timer is late. */
async function watchTimer(load: Load, record: (late: number) => void): Promise<void> {
  const start = performance.now();
  let last = start;
  const timer = setInterval(() => {
    const now = performance.now();
    record(Math.max(Math.round((now - last - TIMER_MS) * 1000), 1));
    last = now;
  }, TIMER_MS);
  while (performance.now() - start < ROUND_MS) await load.step();
  clearInterval(timer);
}

/** Prints how late a timer runs under each kind of call, and with none, which shows the machine's own share. */
export async function reportStalls(footage: Footage): Promise<void> {
  const pairs = readPairs(footage);
  const loads: Load[] = [{ name: 'nothing', step: () => sleep(10) }];
  const closers: (() => Promise<void>)[] = [];
  const add = async (
    name: string,
    settings: FlowSettings,
    call: CallOptions = {},
    use?: (field: FlowField) => unknown,
  ): Promise<void> => {
    const session = await openSession(footage, settings);
    closers.push(() => session.close());
    let count = 0;
    const step = async (): Promise<unknown> => {
      const { forward } = await session.compute(...pairs[count++ % pairs.length], call);
      return use?.(forward);
    };
    loads.push({ name, step });
  };
  await using guesser = await openSession(footage, { level: 'fast', grid: 1 });
  const hint = (await guesser.compute(...pairs[0])).forward;
  const target = new Float32Array(hint.vectors.length);
  const regions = [{ x: 0, y: 0, width: 256, height: 256 }];
  await add('fast, grid 4', { level: 'fast', grid: 4 });
  await add('medium, grid 2', { level: 'medium', grid: 2 });
  await add('slow, grid 1', { level: 'slow', grid: 1 });
  await add('fast, grid 4, then dense()', { level: 'fast', grid: 4 }, {}, (field) => field.dense());
  await add('fast, grid 4, then dense(target)', { level: 'fast', grid: 4 }, {}, (field) => field.dense(target));
  await add(
    'fast, grid 1, a region, both ways',
    { level: 'fast', grid: 1, allowRegions: true, backward: true },
    { regions },
  );
  await add('fast, grid 1, a hint at grid 1', { level: 'fast', grid: 1, hintGrid: 1 }, { hint });

  const delays = loads.map(() => createHistogram());
  for (let round = 0; round <= ROUNDS; round++) {
    // The first round allocates, and is dropped.
    for (const [index, load] of loads.entries())
      await watchTimer(load, (late) => round > 0 && delays[index].record(late));
  }
  await Promise.all(closers.map((close) => close()));
  const rows = delays.map((late, index) => [
    loads[index].name,
    ...[late.percentile(99), late.max].map((microseconds) => `${(microseconds / 1000).toFixed(1)} ms`),
  ]);
  printTable(`How late a ${TIMER_MS} ms timer runs at 1080p`, ['beside', '99th percentile', 'latest'], rows);
}
