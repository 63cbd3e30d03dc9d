import { resolve } from 'node:path';
import { writeWhole } from '../../io/output-file.js';
import { printable } from '../../io/paths.js';
import type { Checked } from '../check-options.js';
import type { InputGuard } from '../inputs/guard.js';
import type { TableHeader } from '../inputs/list.js';
import { usageError } from '../messages.js';
import type { Run } from '../run.js';
import { formatOf, type RecordFormat } from './formats.js';
import { Journal, type Settings } from './journal.js';
import { LineFile, makeFolderFor } from './line-file.js';
import { companionOf, lockOutput } from './lock.js';
import { plotClip } from './plot.js';
import { CLIP_KEYS, PAIR_KEYS } from './records.js';
import { SCORE_VERSION, type ScoredClip, type ScoreOptions } from './types.js';

/** What all the jobs of one `score` share. */
export type ScoreRun = Run<Checked<ScoreOptions>>;

function settingsOf({ options, config: { grid, level, inputFormat } }: ScoreRun): Settings {
  const { start = 0, step = 1, frames, fps, from = 0, to, match, range = 'auto', resize, root, shard } = options;
  return {
    ...{ grid, level, inputFormat, start, step, frames, fps, from, to, match },
    resize: resize && { width: resize.width, height: resize.height, shortSide: resize.shortSide },
    range: typeof range === 'object' ? { low: range.low, high: range.high } : range,
    root: root && resolve(root),
    shard: shard && shard.count > 1 ? `${shard.index}/${shard.count}` : undefined,
  };
}

/** The files that a run writes. */
export class Outputs {
  journal?: Journal;
  private clips?: RecordFormat & { file: LineFile };
  private pairs?: RecordFormat & { file: LineFile };
  private readonly opened: { close(): void }[] = [];

  constructor(private readonly run: ScoreRun) {}

  /** Makes every check before it replaces any file. */
  async open(guard: InputGuard, list?: TableHeader): Promise<void> {
    const { output, perPair, plot, resume } = this.run.options;
    const paths = [output, perPair, plot].filter((path) => path !== undefined);
    for (const path of paths) guard.check(path);
    if (output && perPair && resolve(companionOf(output, 'lock')) === resolve(companionOf(perPair, 'lock'))) {
      throw usageError(`-o and --per-pair must be two files, but both are ${printable(output)}`);
    }
    for (const path of paths) {
      await makeFolderFor(path);
      this.keep(await lockOutput(path));
    }
    if (output) {
      this.journal = this.keep(await Journal.open(output, settingsOf(this.run), paths.length > 1, resume));
      this.clips = await this.begin(output, formatOf(output, CLIP_KEYS, list));
    }
    if (perPair) this.pairs = await this.begin(perPair, formatOf(perPair, PAIR_KEYS));
  }

  /** Adds the next clip. `cells` are its row in the list. */
  write({ record, pairs }: ScoredClip, cells?: readonly string[]): void {
    if (this.pairs) {
      const { file, line } = this.pairs;
      file.append(
        pairs()
          .map((pair) => line({ path: record.path, ...pair, version: SCORE_VERSION }))
          .join(''),
      );
    }
    this.clips?.file.append(this.clips.line(record, cells));
  }

  /** Draws the run's only clip, if a chart was asked for. */
  async plot({ record, pairs }: ScoredClip): Promise<void> {
    const { plot } = this.run.options;
    if (plot && !record.error) await writeWhole(plot, [Buffer.from(plotClip(record, pairs()))]);
  }

  close(): void {
    for (const resource of this.opened.splice(0).reverse()) resource.close();
  }

  private keep<Resource extends { close(): void }>(resource: Resource): Resource {
    this.opened.push(resource);
    return resource;
  }

  private async begin(path: string, format: RecordFormat): Promise<RecordFormat & { file: LineFile }> {
    return { ...format, file: this.keep(await LineFile.create(path, format.header)) };
  }
}
