// Runs whole commands, start-up included, and watches their processes through /proc.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { driverEnv, driverMissing } from '../../test/support/driver-env.js';
import { timed } from '../rounds.js';

/** Debian's Python, which has OpenCV. */
export const PYTHON = '/usr/bin/python3';

const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const POLL_MS = 20;

// Memory stands in for the disk unless TMPDIR names one, so that the figures are those of the programs.
const work = mkdtempSync(
  join(process.env.TMPDIR ?? (existsSync('/dev/shm') ? '/dev/shm' : tmpdir()), 'vk-optical-flow-bench-'),
);
process.on('exit', () => rmSync(work, { recursive: true, force: true }));

/** Where commands write. It is emptied for each. */
export const OUTPUT = join(work, 'output');

/** A program with its arguments. */
export interface Command {
  words: string[];
  env?: NodeJS.ProcessEnv;
  /** How many files it must leave in {@link OUTPUT}, hidden ones aside. */
  files?: number;
  /** Looks at what it left. */
  check?(): void;
}

/** Our command on the CPU, or with `gpuMs` on a simulated RTX 4090 that takes so long for a pair. */
export function ours(args: readonly string[], gpuMs?: number, cli = CLI): Command {
  if (gpuMs !== undefined && driverMissing) throw new Error('the simulated GPU is not built; `npm test` builds it');
  const words = [process.execPath, cli, ...args, '-q', '--backend', gpuMs === undefined ? 'cpu' : 'gpu'];
  return { words, env: gpuMs === undefined ? undefined : driverEnv('rtx4090', { timingMs: gpuMs }) };
}

function countFiles(): number {
  const entries = readdirSync(OUTPUT, { recursive: true, withFileTypes: true });
  return entries.filter((entry) => entry.isFile() && !entry.name.startsWith('.')).length;
}

/** The milliseconds that a command takes. `poll` is called with its process id while it runs. */
export async function timeCommand(
  { words, env, files, check }: Command,
  poll?: (pid: number) => void,
): Promise<number> {
  rmSync(OUTPUT, { recursive: true, force: true });
  const ms = await timed(async () => {
    const child = spawn(words[0], words.slice(1), { stdio: ['ignore', 'ignore', 'inherit'], env });
    const timer = poll && setInterval(() => poll(Number(child.pid)), POLL_MS);
    const [status] = await once(child, 'exit').finally(() => clearInterval(timer));
    if (status !== 0) throw new Error(`${words.join(' ')} ended with status ${status}`);
  });
  if (files !== undefined && countFiles() !== files) {
    throw new Error(`${words.join(' ')} wrote ${countFiles()} files, not ${files}`);
  }
  check?.();
  return ms;
}

/** A file under /proc, or nothing if its process has ended. */
function readProc(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return '';
  }
}

/** The proportional set size in MiB of a process and its descendants, so that shared libraries count once. */
function treeMemory(pid: string): number {
  const own = Number(/^Pss:\s*(\d+)/m.exec(readProc(`${pid}/smaps_rollup`))?.[1] ?? 0) / 1024;
  const children = readProc(`${pid}/task/${pid}/children`).split(' ').filter(Boolean);
  // A fork that has not started its program yet holds only the parent's pages, which may be counted in full above.
  const programs = children.filter((child) => readProc(`${child}/comm`) !== readProc(`${pid}/comm`));
  return programs.reduce((sum, child) => sum + treeMemory(child), own);
}

/** What a command uses: the peak memory of all its processes, and the CPU time of its main thread. */
export async function watchCommand(command: Command): Promise<{ mib: number; mainThreadMs: number }> {
  let [mib, mainThreadMs] = [0, 0];
  await timeCommand(command, (pid) => {
    mib = Math.max(mib, treeMemory(String(pid)));
    mainThreadMs = Math.max(mainThreadMs, Number(readProc(`${pid}/task/${pid}/schedstat`).split(' ')[0]) / 1e6);
  });
  return { mib, mainThreadMs };
}
