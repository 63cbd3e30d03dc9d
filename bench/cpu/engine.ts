// How the CPU back end behaves apart from any peer.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { cpuAddon, usableInstructionSets } from '../../lib/addon/cpu.js';
import { createSession, type FlowSettings, type Session } from '../../lib/index.js';
import { alternate, type Measure, median, medianRatio, printTable } from '../rounds.js';
import { type Footage, makeFootage, readPairs, timePairs } from './footage.js';

const ROUNDS = 5;
// Each entrant does at least this much in a round, or a small frame would be timed on the cold caches that a large one left.
const PIXELS_PER_ROUND = 8 * 1920 * 1080;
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
    const laps = Math.ceil(PIXELS_PER_ROUND / (footage.width * footage.height * pairs.length));
    return [name, () => timePairs(session, pairs, laps)];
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
  for (const set of usableInstructionSets()) {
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
