import type { Progress, Stage } from '../dataset/progress.js';
import { printNotice } from './report.js';

const BAR_WIDTH = 20;
const FIRST_LOG_SECONDS = 1;
const LOG_INTERVAL_SECONDS = 10;
const CLEAR_LINE = '\r\x1b[K';

function clock(seconds: number): string {
  const whole = Math.round(seconds);
  const [hours, ...rest] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  const padded = rest.map((part) => String(part).padStart(2, '0')).join(':');
  return hours > 0 ? `${hours}:${padded}` : padded.replace(/^0/, '');
}

function figuresOf(
  { inputs, inputsDone, pairs, expectedPairs, pairsPerSecond, secondsLeft }: Progress,
  noun: string,
): string {
  const total = expectedPairs !== undefined && expectedPairs >= pairs ? `/${expectedPairs}` : '';
  return [
    inputs > 1 ? `${inputsDone}/${inputs} ${noun}` : [],
    `${pairs}${total} pairs`,
    `${pairsPerSecond.toFixed(1)} pairs/s`,
    secondsLeft === undefined ? [] : `${clock(secondsLeft)} left`,
  ]
    .flat()
    .join(', ');
}

function adviceOn(stage: Stage, backend: string | null): string {
  if (backend !== 'cpu') return '';
  return stage === 'flow' ? ', so a GPU would help' : ', so a GPU would gain little';
}

/** Shows a run on standard error: a bar that redraws itself on a terminal, and plain lines elsewhere. */
export class ProgressDisplay {
  private readonly onTerminal = process.stderr.isTTY && process.env.TERM !== 'dumb';
  private barShown = false;
  private nextLogAt = FIRST_LOG_SECONDS;
  private last?: Progress;

  /** `label` names a run's only input, and `noun` is what many inputs are called. */
  constructor(
    private readonly quiet = false,
    private readonly label?: string,
    private readonly noun = 'clips',
  ) {}

  /** Prints a line, unless --quiet. */
  readonly notice = (text: string): void => {
    this.clear();
    if (!this.quiet) printNotice(text);
  };

  /** Shows how far the run is. */
  readonly update = (progress: Progress): void => {
    this.last = progress;
    const { fraction, seconds, inputs, inputsDone } = progress;
    if (this.quiet || inputsDone === inputs || progress.pairs === 0) return;
    const figures = figuresOf(progress, this.noun);
    if (this.onTerminal) {
      const bar =
        fraction === undefined ? '' : `[${'#'.repeat(Math.round(BAR_WIDTH * fraction)).padEnd(BAR_WIDTH, '-')}] `;
      // A line that wraps could not be redrawn.
      const line = `${bar}${figures}  ${this.label ?? ''}`.slice(0, (process.stderr.columns || 80) - 1);
      process.stderr.write(CLEAR_LINE + line);
      this.barShown = true;
    } else if (seconds >= this.nextLogAt) {
      this.nextLogAt = seconds + LOG_INTERVAL_SECONDS;
      printNotice(this.label ? `${this.label}: ${figures}` : figures);
    }
  };

  /** The end of a closing line: the run's time and rate, and what limited it. Nothing if it computed no pair. */
  pace(backend: string | null): string {
    if (!this.last?.limitedBy) return '';
    const { seconds, pairsPerSecond, limitedBy } = this.last;
    const time = seconds < 60 ? `${seconds.toFixed(1)} s` : clock(seconds);
    return ` in ${time}, ${pairsPerSecond.toFixed(1)} pairs/s; limited by ${limitedBy}${adviceOn(limitedBy, backend)}`;
  }

  /** Takes the bar away. */
  clear(): void {
    if (this.barShown) process.stderr.write(CLEAR_LINE);
    this.barShown = false;
  }
}
