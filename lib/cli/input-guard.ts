import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { printable, systemPath } from '../io/paths.js';
import { usageError } from './report.js';

/** What a path leads to, the same through every link and spelling. Undefined if there is no file or folder. */
export function identityOf(path: string): string | undefined {
  try {
    const stats = statSync(systemPath(path), { bigint: true, throwIfNoEntry: false });
    if (!stats || !(stats.isFile() || stats.isDirectory())) return undefined;
    // Some network drives number every file 0.
    return stats.ino === 0n ? resolve(path) : `${stats.dev}:${stats.ino}`;
  } catch {
    return undefined;
  }
}

/** Keeps a run from replacing what it reads. */
export class InputGuard {
  private readonly inputs = new Map<string, string>();

  /** `parent` holds more inputs, which outlive these. */
  constructor(
    paths: Iterable<string>,
    private readonly parent?: InputGuard,
  ) {
    for (const path of paths) {
      const identity = identityOf(path);
      if (identity) this.inputs.set(identity, path);
    }
  }

  /** The input that `path` leads to, if any. */
  inputAt(path: string): string | undefined {
    const identity = identityOf(path);
    return identity && (this.inputs.get(identity) ?? this.parent?.inputAt(path));
  }

  /** Refuses an output that is one of the inputs. */
  check(output: string): void {
    const input = this.inputAt(output);
    if (input === undefined) return;
    throw usageError(`writing ${printable(output)} would overwrite the input ${printable(input)}; name another output`);
  }
}
