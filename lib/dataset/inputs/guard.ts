import { type BigIntStats, fstatSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { printable, systemPath } from '../../io/paths.js';
import { usageError } from '../messages.js';

/** The argument that stands for standard input. */
export const STANDARD_INPUT = '-';

function statOf(path: string): BigIntStats | undefined {
  try {
    return statSync(systemPath(path), { bigint: true, throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function identify(path: string, stats: BigIntStats | undefined): string | undefined {
  if (!stats || !(stats.isFile() || stats.isDirectory())) return undefined;
  // Some network drives number every file 0.
  return stats.ino === 0n ? resolve(path) : `${stats.dev}:${stats.ino}`;
}

/** What a path leads to, the same through every link and spelling. Undefined if there is no file or folder. */
export function identityOf(path: string): string | undefined {
  return identify(path, statOf(path));
}

/** Keeps a run from replacing what it reads. The inputs may be many, so they are looked up only if an output exists. */
export class InputGuard {
  private inputs?: Map<string | undefined, string>;

  /** `parent` holds more inputs, which outlive these. */
  constructor(
    private readonly paths: Iterable<string>,
    private readonly parent?: InputGuard,
  ) {}

  /** The input that `path` leads to, if any. */
  inputAt(path: string): string | undefined {
    const identity = identityOf(path);
    if (identity === undefined) return undefined;
    this.inputs ??= new Map(
      Array.from(this.paths, (input) => [
        identify(input, input === STANDARD_INPUT ? fstatSync(0, { bigint: true }) : statOf(input)),
        input,
      ]),
    );
    return this.inputs.get(identity) ?? this.parent?.inputAt(path);
  }

  /** Refuses an output that is one of the inputs. */
  check(output: string): void {
    const input = this.inputAt(output);
    if (input === undefined) return;
    throw usageError(`writing ${printable(output)} would overwrite the input ${printable(input)}; name another output`);
  }
}
