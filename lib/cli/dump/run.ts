import type { BackendName } from '../../backends/backend.js';
import { clampNotice, scaleNotice } from '../format-options.js';
import type { InputGuard } from '../input-guard.js';
import type { ErrorReport } from '../report.js';
import type { Engine } from './engine.js';
import type { DumpFlags } from './flags.js';
import type { Contents } from './layout.js';
import type { Collector } from './memory.js';
import type { Progress } from './progress.js';

/** What all the inputs of one `dump` share. */
export interface Run {
  readonly flags: DumpFlags;
  readonly contents: Contents;
  readonly engine: Engine;
  readonly progress: Progress;
  readonly collector: Collector;
  readonly guard: InputGuard;
  /** Aborted by Ctrl-C and its like. */
  readonly signal: AbortSignal;
}

/** What became of one input. It is filled in as the work goes, so it is true after a failure too. */
export interface Outcome {
  output: string;
  /** Pairs written by this run. */
  pairs: number;
  /** Pairs that --resume found finished. */
  skipped: number;
  /** Vectors that did not fit the format. */
  clamped: number;
  backend?: BackendName;
  device?: string;
  /** The size of the frames, after --resize. */
  width?: number;
  height?: number;
  colorScale?: number;
  error?: ErrorReport;
}

/** An outcome before any work. */
export function emptyOutcome(output: string): Outcome {
  return { output, pairs: 0, skipped: 0, clamped: 0 };
}

/** Tells the colour scale and the count of clamped vectors, where there are such. */
export function reportRanges({ flags, contents, progress }: Run, { colorScale, clamped }: Outcome): void {
  if (colorScale !== undefined) progress.notice(scaleNotice(colorScale));
  if (clamped > 0) progress.notice(clampNotice(clamped, contents.format, flags.bound));
}
