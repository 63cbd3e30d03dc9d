import { type FileHandle, stat } from 'node:fs/promises';
import { dirname, toNamespacedPath } from 'node:path';
import { encodeAddon, type FileTarget, type NativeWriter } from '../../addon/encode.js';
import { addon } from '../../addon/load.js';
import { usableCores } from '../../cores.js';
import { type Encoding, encodeInMemory } from '../../io/flow/encoding.js';
import { temporaryPath, writeAll, writeWhole } from '../../io/output-file.js';
import { systemPath } from '../../io/paths.js';
import type { InputGuard } from '../inputs/guard.js';
import type { ProgressTracker } from '../progress.js';

/** How many vectors a write clamped, or nothing if an earlier run's files were kept. */
export type Clamped = number | undefined;

/** Quick writes queue up on one thread for this long, since a thread's waking would cost as much as a write. */
const MAX_BACKLOG_MS = 3;
/** The time of a small part's write, such as the global flow's, says nothing about a large one's. */
const MAX_BACKLOG_PIXELS = 2 ** 21;

/** Files appear whole, so one that is there is finished. Only a power cut leaves an empty one. */
export async function isFinished(file: string): Promise<boolean> {
  const stats = await stat(systemPath(file)).catch(() => undefined);
  return stats?.isFile() === true && stats.size > 0;
}

function nativePath(path: string): string | Buffer {
  return systemPath(toNamespacedPath(path));
}

/**
 * Encodes and writes the files of a run. One of the addon's threads does all of that for a new file. Node.js writes
 * the rest: PNGs, which its zlib compresses, files that replace something, and any that the addon could not write.
 */
export class FileWriter {
  private readonly threads: { handle: NativeWriter; queued: number; pixels: number }[] = [];
  /** More than the cores, as a thread may be waiting for the disk. */
  private readonly maxThreads = 2 * usableCores();
  /** How long the last of their writes took. */
  private lastWriteMs = MAX_BACKLOG_MS;

  constructor(
    private readonly progress: ProgressTracker,
    private readonly keepFinished = false,
  ) {}

  /** Writes the files of an encoding, each whole or not at all. Leave its cells unchanged until that is done. */
  async write(encoding: Encoding, files: readonly string[], guard: InputGuard): Promise<Clamped> {
    if (encoding.png) return this.writeThroughNode(encoding, files, guard);
    const folder = dirname(files[0]);
    const targets = files.map((file) => ({ path: nativePath(file), temporary: nativePath(temporaryPath(folder)) }));
    return (await this.writeNatively(encoding, targets)) ?? this.writeThroughNode(encoding, files, guard);
  }

  /** Writes an encoding into the open file at `path`. */
  async writeAt(encoding: Encoding, path: string, handle: FileHandle, offset: number): Promise<void> {
    if ((await this.writeNatively(encoding, [{ path: nativePath(path), offset }])) !== undefined) return;
    const { contents } = await encodeInMemory(encoding);
    await writeAll(handle, contents[0][0], offset);
  }

  /** Awaits a step of writing, and notes how long it took. */
  async timed<T>(stage: 'encode' | 'disk', step: Promise<T>): Promise<T> {
    const start = performance.now();
    const value = await step;
    this.progress.output[stage] += performance.now() - start;
    return value;
  }

  /** Ends the threads. No write may be in flight. */
  close(): void {
    for (const { handle } of this.threads.splice(0)) addon().close(handle);
  }

  private async writeThroughNode(encoding: Encoding, files: readonly string[], guard: InputGuard): Promise<Clamped> {
    const kept = this.keepFinished ? await Promise.all(files.map(isFinished)) : [];
    if (files.every((_, position) => kept[position])) return undefined;
    const { contents, clamped } = await this.timed('encode', encodeInMemory(encoding));
    for (const [position, file] of files.entries()) {
      if (kept[position]) continue;
      guard.check(file);
      await this.timed('disk', writeWhole(file, contents[position]));
    }
    return clamped;
  }

  private async writeNatively(encoding: Encoding, targets: FileTarget[]): Promise<Clamped> {
    const { threads } = this;
    const ownPixels = encoding.width * encoding.height;
    let thread = threads.find(
      ({ queued, pixels }) =>
        queued === 0 || (queued * this.lastWriteMs < MAX_BACKLOG_MS && pixels + ownPixels <= MAX_BACKLOG_PIXELS),
    );
    if (!thread && threads.length < this.maxThreads) {
      thread = { handle: encodeAddon().createWriter(), queued: 0, pixels: 0 };
      threads.push(thread);
    }
    thread ??= threads.reduce((best, other) => (other.queued < best.queued ? other : best));
    thread.queued++;
    thread.pixels += ownPixels;
    try {
      const report = await encodeAddon().encodeToFiles(thread.handle, encoding, targets);
      if (!report) return undefined;
      this.progress.output.encode += report.encodingMs;
      this.progress.output.disk += report.writingMs;
      this.lastWriteMs = report.encodingMs + report.writingMs;
      return report.clamped;
    } finally {
      thread.queued--;
      thread.pixels -= ownPixels;
    }
  }
}
