import { type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { type DriverOptions, driverEnv, type Profiles, readDriverLog } from './driver-env.js';

/** How a command ended, and what the driver saw of it. */
export interface DriverRun extends ReturnType<typeof readDriverLog> {
  status: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stderr: string;
}

/** Runs a command on the test driver. */
export async function runOnDriver(
  profiles: Profiles | string,
  [command, ...parameters]: readonly string[],
  options: DriverOptions = {},
  spawnOptions: SpawnOptions = {},
): Promise<DriverRun> {
  const folder = mkdtempSync(join(tmpdir(), 'vkof-driver-'));
  const log = join(folder, 'log');
  try {
    const env = { ...driverEnv(profiles, { ...options, log }), ...spawnOptions.env };
    const child = spawn(command, parameters, { stdio: ['ignore', 'pipe', 'pipe'], ...spawnOptions, env });
    const [[status, signal], stdout, stderr] = await Promise.all([
      once(child, 'close'),
      child.stdout ? text(child.stdout) : '',
      child.stderr ? text(child.stderr) : '',
    ]);
    return { status, signal, stdout, stderr, ...readDriverLog(log) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
