import { createReadStream, statSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { reading } from '../../io/file-errors.js';
import { printable, systemPath } from '../../io/paths.js';
import { identityOf } from '../inputs/guard.js';
import { usageError } from '../messages.js';
import { describeChanges } from '../write/record.js';
import { LineFile, type Span } from './line-file.js';
import { companionOf } from './lock.js';
import { type ClipScore, type PairScore, SCORE_VERSION, type ScoredClip } from './types.js';

/** Every option that changes a run's records. */
export type Settings = Record<string, unknown>;

/** The first line has the version and the settings. Each of the others has a clip. */
interface Line {
  version?: number;
  settings?: Settings;
  key?: string;
  record?: ClipScore;
  pairs?: PairScore[];
}

/** The lines of a journal. One that a kill cut short is empty. */
async function* linesOf(path: string): AsyncGenerator<Line & { span: Span }, void> {
  const input = createReadStream(systemPath(path));
  let start = 0;
  try {
    for await (const text of createInterface({ input })) {
      const span = { start, length: Buffer.byteLength(text) };
      start += span.length + 1;
      yield { ...parseLine(text), span };
    }
  } finally {
    input.destroy();
  }
}

function parseLine(text: string): Line {
  try {
    return JSON.parse(text);
  } catch {
    return {};
  }
}

/** The settings of the run that made a journal, if it is one of this version. */
async function settingsIn(path: string): Promise<Settings | undefined> {
  if (!identityOf(path)) return undefined;
  for await (const { version, settings } of linesOf(path)) return version === SCORE_VERSION ? settings : undefined;
  return undefined;
}

/** Refuses to mix records of different settings, and to replace those of another shard. */
function checkEarlierRun(output: string, before: Settings | undefined, now: Settings, resume: boolean): void {
  const name = printable(output);
  if (before && before.shard !== now.shard) {
    const whose = before.shard ? `shard ${before.shard}` : 'a run without --shard';
    throw usageError(`${name} has the scores of ${whose}; give each shard a file of its own, or delete that one`);
  }
  if (!resume) return;
  const remedy = 'name another output, or leave out --resume to replace it';
  if (!before) throw usageError(`${name} has no journal of this version beside it to resume from; ${remedy}`);
  const changes = describeChanges(before, now);
  if (changes.length > 0) throw usageError(`${name} was made with other settings: ${changes.join(', ')}; ${remedy}`);
}

/**
 * A hidden file beside the output that takes each clip as soon as it is finished. The output cannot serve to resume
 * from, as a clip must wait there for those before it.
 */
export class Journal {
  /** The clips that earlier runs finished. */
  readonly finished = new Map<string, ScoredClip>();

  private constructor(
    private readonly file: LineFile,
    private readonly keepsPairs: boolean,
  ) {}

  /** Starts a journal, or with `resume` reads the one that `output` has. */
  static async open(output: string, settings: Settings, keepsPairs: boolean, resume = false): Promise<Journal> {
    const path = companionOf(output, 'journal');
    // Deleting the output is how to start again.
    const hasOutput = identityOf(output) !== undefined;
    const before = hasOutput ? await reading(path, () => settingsIn(path)) : undefined;
    if (before || (hasOutput && statSync(systemPath(output)).size > 0))
      checkEarlierRun(output, before, settings, resume);
    if (!resume || !before) {
      const header = `${JSON.stringify({ version: SCORE_VERSION, settings })}\n`;
      return new Journal(await LineFile.create(path, header), keepsPairs);
    }
    const journal = new Journal(await LineFile.extend(path), keepsPairs);
    for await (const { key, record, pairs, span } of linesOf(path)) {
      // A clip whose pairs were not kept is scored again if they are wanted now.
      if (key !== undefined && record && (pairs || !keepsPairs))
        journal.finished.set(key, journal.clipAt(record, span));
    }
    return journal;
  }

  /** Notes a finished clip. The result holds its pairs on the disk, not in memory. */
  add(key: string, { record, pairs }: ScoredClip): ScoredClip {
    const line: Line = { key, record, pairs: this.keepsPairs ? pairs() : undefined };
    return this.clipAt(record, this.file.append(`${JSON.stringify(line)}\n`));
  }

  close(): void {
    this.file.close();
  }

  private clipAt(record: ClipScore, span: Span): ScoredClip {
    return { record, pairs: () => parseLine(this.file.read(span)).pairs ?? [] };
  }
}
