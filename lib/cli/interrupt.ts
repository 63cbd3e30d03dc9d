import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** How long a run gets to tidy up. A write to a pipe or to a lost mount may never return. */
const GRACE_MS = 5000;

/** Turns Ctrl-C and its like into an abort, so that a run can finish the files that it is writing. */
export class Interrupt {
  /** The signal that came, if any. */
  received?: (typeof SIGNALS)[number];
  private readonly controller = new AbortController();

  /** Aborted when a signal comes. */
  readonly signal: AbortSignal = this.controller.signal;

  private readonly onSignal = (name: (typeof SIGNALS)[number]): void => {
    // npm and npx pass on a Ctrl-C that has reached this process already, so a second one is no sign of impatience.
    if (this.received) return;
    this.received = name;
    this.controller.abort(new Error(`stopped by ${name}`));
    setTimeout(() => this.release(), GRACE_MS).unref();
  };

  constructor() {
    for (const name of SIGNALS) process.on(name, this.onSignal);
  }

  /** Stops listening. If a signal came, the process dies of it, which is how a shell knows to stop its script. */
  release(): void {
    for (const name of SIGNALS) process.off(name, this.onSignal);
    const { received } = this;
    if (!received) return;
    // The empty write waits for what is still on its way to standard output.
    process.stdout.write('', () => {
      if (process.platform !== 'win32') process.kill(process.pid, received);
      // Process 1 of a container is immune to its own signals.
      process.exit(128 + constants.signals[received]);
    });
  }
}
