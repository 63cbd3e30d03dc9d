import { readFileSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { utimes } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname } from 'node:path';
import { writing } from '../../io/file-errors.js';
import { decodeName, inFolder, printable, systemPath } from '../../io/paths.js';
import { identityOf } from '../inputs/guard.js';
import { usageError } from '../messages.js';

const REFRESH_MS = 5000;
/** A lock that has not been refreshed for this long was left by a run that died, perhaps on another host. */
const STALE_MS = 60_000;

/** The hidden file that belongs to an output, by whichever link that is reached. */
export function companionOf(output: string, extension: string): string {
  const path = identityOf(output) ? decodeName(realpathSync.native(systemPath(output), 'buffer')) : output;
  return inFolder(dirname(path), `.${basename(path)}.${extension}`);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function isStale(lock: string | Buffer): boolean {
  const refreshedAt = statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (Date.now() - refreshedAt > STALE_MS) return true;
  const [, pid, host] = /^(\d+) (.*)\n$/.exec(readFileSync(lock, 'utf8')) ?? [];
  if (host !== hostname()) return false;
  // A container that is started again gives out the same process id.
  return Number(pid) === process.pid ? refreshedAt < performance.timeOrigin : !isRunning(Number(pid));
}

function tryToCreate(lock: string | Buffer): boolean {
  try {
    writeFileSync(lock, `${process.pid} ${hostname()}\n`, { flag: 'wx' });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }
}

/** Keeps other runs from writing `output` until the result is closed. */
export function lockOutput(output: string): Promise<{ close(): void }> {
  return writing(output, async () => {
    const path = companionOf(output, 'lock');
    const lock = systemPath(path);
    const remove = (): void => rmSync(lock, { force: true });
    if (!tryToCreate(lock)) {
      if (isStale(lock)) remove();
      if (!tryToCreate(lock)) {
        const remedy = `give each run and each shard a file of its own, or if that run is dead, delete ${printable(path)}`;
        throw usageError(`another run is writing ${printable(output)}; ${remedy}`);
      }
    }
    const timer = setInterval(() => utimes(lock, new Date(), new Date()).catch(() => {}), REFRESH_MS).unref();
    return {
      close() {
        clearInterval(timer);
        remove();
      },
    };
  });
}
