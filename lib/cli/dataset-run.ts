import type { RunOptions } from '../dataset/types.js';
import { disablePictureCache } from '../io/sharp.js';
import { Interrupt } from './interrupt.js';
import type { ProgressDisplay } from './progress.js';
import { type ErrorReport, exitStatusFor, type JsonFlag, printError, printJson } from './report.js';

/** How a run over clips ended. */
interface RunEnd {
  result: { error?: ErrorReport };
  failure?: { error: unknown };
}

/** What differs between the commands that run over clips. */
interface DatasetCommand<End> {
  run(hooks: Pick<RunOptions, 'signal' | 'onNotice' | 'onProgress'>): Promise<End>;
  canResume(end: End): boolean;
  /** Says what the run did. */
  conclude(end: End): void;
}

/** Prints the error of one of many inputs, while the run goes on. */
export function printInputError(display: ProgressDisplay, message: string, line?: number): void {
  display.clear();
  printError(message + (line === undefined ? '' : ` (line ${line} of the list)`));
}

/** Runs a command until it ends or is interrupted. Then prints its error and its JSON, and sets the exit status. */
export async function runDatasetCommand<End extends RunEnd>(
  { json }: JsonFlag,
  display: ProgressDisplay,
  command: DatasetCommand<End>,
): Promise<void> {
  disablePictureCache();
  const interrupt = new Interrupt();
  try {
    const { signal } = interrupt;
    const end = await command.run({ signal, onNotice: display.notice, onProgress: display.update });
    const { result } = end;
    if (end.failure && signal.aborted) {
      const advice = command.canResume(end) ? '; run it again with --resume to finish' : '';
      result.error = { code: 'ERR_INTERRUPTED', message: `stopped by ${interrupt.received}${advice}` };
    }
    display.clear();
    command.conclude(end);
    if (result.error) {
      printError(result.error.message);
      process.exitCode = exitStatusFor(result.error);
    }
    if (json) printJson(result);
  } finally {
    interrupt.release();
  }
}
