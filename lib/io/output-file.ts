import { type FileHandle, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { outputError, writing } from './file-errors.js';
import { decodeName, inFolder, systemPath } from './paths.js';

/** The names of files still being written. One that stays behind is the litter of a killed process. */
export const TEMPORARY_NAME = /^\.vk-optical-flow-[a-z0-9-]+\.tmp$/;

// The random part keeps apart hosts that share a folder, and containers that share a process id.
const TEMPORARY_PREFIX = `.vk-optical-flow-${process.pid}-${Math.random().toString(36).slice(2)}`;
let temporaries = 0;

/** A new name in `folder` for a file that is being written. */
export function temporaryPath(folder: string): string {
  return inFolder(folder, `${TEMPORARY_PREFIX}-${temporaries++}.tmp`);
}

/** A file that takes its real name only once it is whole. */
export interface PendingFile {
  /** Where to write. */
  readonly path: string;
  /** Whether `path` is the target itself: a device or a pipe, which cannot be replaced. */
  readonly inPlace: boolean;
  commit(): Promise<void>;
  /** Removes what was written. Never fails. */
  discard(): Promise<void>;
}

/** Picks a temporary name beside `path`, or beside the file that `path` links to. */
export async function beginFile(path: string): Promise<PendingFile> {
  const existing = await stat(systemPath(path)).catch(() => undefined);
  if (existing?.isDirectory()) throw outputError(path, 'it is a folder');
  if (existing && !existing.isFile()) {
    return { path, inPlace: true, commit: async () => {}, discard: async () => {} };
  }
  const target = existing ? decodeName(await realpath(systemPath(path), 'buffer')) : path;
  const temporary = temporaryPath(dirname(target));
  return {
    path: temporary,
    inPlace: false,
    commit: () => rename(systemPath(temporary), systemPath(target)),
    discard: () => rm(systemPath(temporary), { force: true }).catch(() => {}),
  };
}

/** Writes all of `bytes`. FileHandle.writeFile would return to the event loop after every 512 KiB. */
export async function writeAll(handle: FileHandle, bytes: Uint8Array, position?: number): Promise<void> {
  for (let written = 0; written < bytes.length; ) {
    written += (await handle.write(bytes, written, undefined, position === undefined ? null : position + written))
      .bytesWritten;
  }
}

/** Writes a file that appears whole or not at all. */
export function writeWhole(path: string, chunks: readonly Uint8Array[]): Promise<void> {
  return writing(path, async () => {
    const pending = await beginFile(path);
    try {
      const handle = await open(systemPath(pending.path), pending.inPlace ? 'w' : 'wx');
      try {
        for (const chunk of chunks) await writeAll(handle, chunk);
      } finally {
        await handle.close();
      }
      await pending.commit();
    } catch (error) {
      await pending.discard();
      throw error;
    }
  });
}
