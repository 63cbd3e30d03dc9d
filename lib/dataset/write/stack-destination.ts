import { type FileHandle, open } from 'node:fs/promises';
import { writing } from '../../io/file-errors.js';
import type { Encoding } from '../../io/flow/encoding.js';
import { NPY_HEADER_BYTES, type NpyType, npyHeader } from '../../io/flow/npy.js';
import { beginFile, type PendingFile, writeAll } from '../../io/output-file.js';
import { systemPath } from '../../io/paths.js';
import type { DumpRun } from '../dump-run.js';
import type { InputGuard } from '../inputs/guard.js';
import type { Destination, Ending, Origin } from './destination.js';
import { isFlowPart, type Part } from './layout.js';
import type { ResultFolder } from './result-folder.js';

/** One pair's array in a stack. */
interface Layer {
  type: NpyType;
  shape: number[];
}

interface StackFile {
  path: string;
  pending: PendingFile;
  handle: FileHandle;
  layer?: Layer;
}

function layerOf(part: Part, { width, height, cellBytes }: Encoding, half = false): Layer {
  if (isFlowPart(part)) return { type: half ? 'f2' : 'f4', shape: [height, width, 2] };
  return part === 'global' ? { type: 'f4', shape: [2] } : { type: `u${cellBytes}`, shape: [height, width] };
}

function layerBytes({ type, shape }: Layer): number {
  return shape.reduce((bytes, side) => bytes * side, Number(type.slice(1)));
}

/** One .npy file for each part of a clip, filled pair by pair. It gets its header and its name when it is whole. */
export class StackDestination implements Destination {
  readonly parts: readonly Part[];
  readonly isAllOrNothing = true;
  private readonly stacks = new Map<Part, StackFile>();

  constructor(
    private readonly run: DumpRun,
    private readonly folder: ResultFolder,
    private readonly guard: InputGuard,
  ) {
    this.parts = folder.layout.parts;
  }

  async begin(origin: Origin): Promise<void> {
    await this.folder.begin(origin);
    for (const part of this.parts) {
      const [path] = this.folder.layout.filesOf(part, 0);
      this.guard.check(path);
      await writing(path, async () => {
        const pending = await beginFile(path);
        const handle = await open(systemPath(pending.path), pending.inPlace ? 'w' : 'wx');
        this.stacks.set(part, { path, pending, handle });
      });
    }
  }

  async write(part: Part, encoding: Encoding, _id: unknown, position: number): Promise<number> {
    const stack = this.stacks.get(part) as StackFile;
    const { path, pending, handle } = stack;
    stack.layer ??= layerOf(part, encoding, this.run.options.half);
    const offset = NPY_HEADER_BYTES + position * layerBytes(stack.layer);
    await writing(path, () => this.run.files.writeAt({ ...encoding, header: undefined }, pending.path, handle, offset));
    return 0;
  }

  async finish(ending: Ending | undefined): Promise<void> {
    if (!ending) return;
    for (const { path, pending, handle, layer } of this.stacks.values()) {
      const { type, shape } = layer as Layer;
      await writing(path, async () => {
        await writeAll(handle, npyHeader(type, [ending.pairs, ...shape]), 0);
        await handle.close();
        await pending.commit();
      });
    }
    await this.folder.finish({ pairs: ending.pairs });
  }

  async close(): Promise<void> {
    for (const { pending, handle } of this.stacks.values()) {
      await handle.close().catch(() => {});
      await pending.discard();
    }
  }
}
