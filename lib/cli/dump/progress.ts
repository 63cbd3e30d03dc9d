import { printNotice } from '../report.js';

const BAR_WIDTH = 20;
const TERMINAL_INTERVAL_MS = 100;
const FIRST_LOG_DELAY_MS = 1000;
const LOG_INTERVAL_MS = 10_000;
const CLEAR_LINE = '\r\x1b[K';

function clock(seconds: number): string {
  const whole = Math.round(seconds);
  const [hours, ...rest] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  const padded = rest.map((part) => String(part).padStart(2, '0')).join(':');
  return hours > 0 ? `${hours}:${padded}` : padded.replace(/^0/, '');
}

/** Speaks on standard error: a bar that redraws itself on a terminal, and plain lines elsewhere. */
export class Progress {
  private readonly onTerminal = process.stderr.isTTY && process.env.TERM !== 'dumb';
  private barShown = false;
  private label = '';
  private startedAt = 0;
  private firstPairAt = 0;
  private nextAt = 0;

  constructor(private readonly quiet = false) {}

  /** Prints a line, unless --quiet. */
  notice(text: string): void {
    this.clear();
    if (!this.quiet) printNotice(text);
  }

  /** Starts the clock for a clip. */
  begin(label: string): void {
    this.label = label;
    this.startedAt = performance.now();
    this.nextAt = this.startedAt + (this.onTerminal ? 0 : FIRST_LOG_DELAY_MS);
  }

  /** The time since {@link begin} and the rate, for `done` pairs. */
  pace(done: number): string {
    const seconds = (performance.now() - this.startedAt) / 1000;
    return `in ${seconds < 60 ? `${seconds.toFixed(1)} s` : clock(seconds)}, ${(done / seconds).toFixed(1)} pairs/s`;
  }

  /** Shows that `done` pairs are behind. `total` may be an estimate, or unknown. */
  update(done: number, total: number | undefined): void {
    const now = performance.now();
    // The rate counts from the first pair, as getting to it may have meant decoding half a video.
    if (done === 1) this.firstPairAt = now;
    if (this.quiet || done === 1 || now < this.nextAt) return;
    this.nextAt = now + (this.onTerminal ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS);
    const rate = (1000 * (done - 1)) / (now - this.firstPairAt);
    const known = total !== undefined && total >= done;
    const left = known ? `, ${clock((total - done) / rate)} left` : '';
    const figures = `${done}${known ? `/${total}` : ''} pairs, ${rate.toFixed(1)} pairs/s${left}`;
    if (this.onTerminal) {
      const bar = known ? `[${'#'.repeat(Math.round((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '-')}] ` : '';
      // A line that wraps could not be redrawn.
      const line = `${bar}${figures}  ${this.label}`.slice(0, (process.stderr.columns || 80) - 1);
      process.stderr.write(CLEAR_LINE + line);
      this.barShown = true;
    } else {
      printNotice(`${this.label}: ${figures}`);
    }
  }

  /** Takes the bar away. */
  clear(): void {
    if (this.barShown) process.stderr.write(CLEAR_LINE);
    this.barShown = false;
  }
}
