import type { BackendName } from '../../backends/backend.js';
import type { MotionStats } from '../../field/motion-stats.js';
import type { FilePath } from '../../io/paths.js';
import type { ErrorReport } from '../messages.js';
import type { RunOptions } from '../types.js';

/** The version of the records' format. */
export const SCORE_VERSION = 1;

/** The options of `score`. Each is the command's flag of the same name. */
export interface ScoreOptions extends Omit<RunOptions, 'temporalHints'> {
  /** A `.jsonl` or `.csv` file for the clips' records. */
  output?: FilePath;
  /** A `.jsonl` or `.csv` file for a record of each pair. */
  perPair?: FilePath;
  /** An `.svg` file for a chart of the only clip. */
  plot?: FilePath;
  /** Called with each clip's record, in the order of the inputs. `line` is its line in the list. */
  onRecord?(record: ClipScore, line?: number): void;
}

/** Figures that are null where nothing could be measured. */
export type Figures = { [Name in keyof MotionStats]: number | null };

/** The record of a clip. Its figures are means over the pairs that have figures. */
export interface ClipScore extends Partial<Figures> {
  version: typeof SCORE_VERSION;
  path: string;
  /** The size of the frames, after `resize`. */
  width?: number;
  height?: number;
  /** The rate of the frames that were used. Null for images. */
  fps?: number | null;
  /** How many pairs there were, those across cuts included. */
  pairs?: number;
  /** The index in the source of the first frame of each new shot. */
  cuts?: number[];
  /** Why the clip failed. It then has only `version` and `path` besides. */
  error?: string;
}

/** The record of a pair of frames. */
export interface PairScore extends Figures {
  /** The indices of its frames in the source. */
  from: number;
  to: number;
  /** The time of the second frame in seconds. Null for images. */
  time: number | null;
  cut: boolean;
}

/** A clip's record with those of its pairs, which may have to be read from the disk. */
export interface ScoredClip {
  record: ClipScore;
  pairs(): PairScore[];
}

/** What `score` did. The command prints it with `--json`. */
export interface ScoreResult {
  version: typeof SCORE_VERSION;
  /** Null if the run computed nothing. */
  backend: BackendName | null;
  device: string | null;
  /** How many clips were worked on at once. */
  jobs: number;
  /** Pairs computed by this run. */
  pairs: number;
  /** Clips that `resume` found finished. */
  skipped: number;
  /** Clips that failed. */
  failed: number;
  /** A record for each clip, in the order of the inputs. */
  records: ClipScore[];
  error?: ErrorReport;
}
