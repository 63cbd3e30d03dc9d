// How the CPU back end behaves apart from any peer.
import { execFileSync } from 'node:child_process';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { fileURLToPath } from 'node:url';
import { cpuAddon, INSTRUCTION_SETS } from '../../lib/addon/cpu.js';
import { createSession, type FlowSettings, type Session } from '../../lib/index.js';
import { alternate, type Measure, median, medianRatio, printTable, timed } from '../rounds.js';
import { type Footage, makeFootage, readPairs, timePairs } from './footage.js';

const ROUNDS = 3;
const SIZES = { '480p': [854, 480], '1080p': [1920, 1080], '4K': [3840, 2160], '8K': [7680, 4320] } as const;
const MEMORY_SCRIPT = fileURLToPath(new URL('memory.ts', import.meta.url));

/** A CPU session for some footage. */
export function openSession({ width, height }: Footage, settings: FlowSettings = {}): Promise<Session> {
  return createSession({ width, height, backend: 'cpu', ...settings });
}

/** Times the sessions in alternating rounds, each on its own footage, and closes them. */
async function race(entrants: [name: string, Session, Footage][]): Promise<Record<string, number[]>> {
  const rivals = entrants.map(([name, session, footage]): [string, Measure] => {
    const pairs = readPairs(footage);
    return [name, () => timePairs(session, pairs)];
  });
  const times = await alternate(Object.fromEntries(rivals), ROUNDS);
  await Promise.all(entrants.map(([, session]) => session.close()));
  return times;
}

/** Prints time and memory for each frame size. */
export async function reportScaling(folder: string): Promise<void> {
  const entrants: [string, Session, Footage][] = [];
  for (const [name, [width, height]] of Object.entries(SIZES)) {
    const footage = makeFootage(folder, width, height, 1);
    entrants.push([name, await openSession(footage), footage]);
  }
  const times = await race(entrants);
  const rows = entrants.map(([name, , { path, width, height }]) => {
    const bytes = Number(
      execFileSync(process.execPath, [...process.execArgv, MEMORY_SCRIPT, path, `${width}`, `${height}`]),
    );
    const [time, pixels] = [median(times[name]), width * height];
    const memory = `${(bytes / 2 ** 20).toFixed(0)} MiB`;
    return [name, `${time.toFixed(1)} ms`, ((time * 1e6) / pixels).toFixed(1), memory, (bytes / pixels).toFixed(0)];
  });
  printTable('Frame size, at medium, grid 4', ['size', 'time', 'ns a pixel', 'peak memory', 'bytes a pixel'], rows);
}

/** Prints the time with each instruction set that this machine has, and with one thread. */
export async function reportInstructionSets(footage: Footage): Promise<void> {
  const widest = cpuAddon().instructionSet();
  const given = process.env.VK_OPTICAL_FLOW_SIMD ?? '';
  const entrants: [string, Session, Footage][] = [];
  for (const set of INSTRUCTION_SETS.slice(0, INSTRUCTION_SETS.indexOf(widest) + 1)) {
    process.env.VK_OPTICAL_FLOW_SIMD = set;
    entrants.push([set, await openSession(footage, { grid: 2 }), footage]);
  }
  process.env.VK_OPTICAL_FLOW_SIMD = given;
  entrants.push([`${widest}, one thread`, await openSession(footage, { grid: 2, threads: 1 }), footage]);
  const times = await race(entrants);
  const rows = Object.entries(times).map(([name, samples]) => [
    name,
    `${median(samples).toFixed(1)} ms`,
    `${medianRatio(times.baseline, samples).toFixed(2)}×`,
  ]);
  printTable('Instruction sets, at 1080p, medium, grid 2', ['kernels', 'time', 'speed'], rows);
}

/** Prints how late a 1 ms timer runs while pairs are computed, and how long `dense()` holds the event loop. */
export async function reportStalls(footage: Footage, rivals: Record<string, FlowSettings>): Promise<void> {
  const pairs = readPairs(footage);
  const rows: string[][] = [];
  for (const [name, settings] of Object.entries(rivals)) {
    const session = await openSession(footage, settings);
    const { forward } = await session.compute(...pairs[0]);
    const delays = monitorEventLoopDelay({ resolution: 1 });
    delays.enable();
    for (let pair = 0, end = performance.now() + 2000; performance.now() < end; pair++) {
      await session.compute(...pairs[pair % pairs.length]);
    }
    delays.disable();
    await session.close();
    const { dense } = await alternate({ dense: () => timed(() => forward.dense()) }, 20);
    const figures = [delays.percentile(99) / 1e6 - 1, delays.max / 1e6 - 1, median(dense)];
    rows.push([name, ...figures.map((time) => `${time.toFixed(1)} ms`)]);
  }
  printTable('Event-loop stall at 1080p', ['setting', '`compute`, 99th percentile', 'longest', '`dense()`'], rows);
}
