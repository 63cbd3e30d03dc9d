// The process in which `selftest` meets the driver. Its one argument is the request, as JSON.
import { describeError, type ErrorReport, exitStatusOf } from './report.js';
import { runSelftest, type SelftestEvent } from './selftest-run.js';

/** An error that kept the checks from starting, as the command would report it. */
export interface Refusal {
  error: ErrorReport;
  status: number;
}

/** What the child tells its parent. */
export type ChildMessage = SelftestEvent | Refusal;

/** Settles once the message has left, so that a crash in the next check cannot lose it. False if the parent is gone. */
function send(message: ChildMessage): Promise<boolean> {
  return new Promise((resolve) => process.send?.(message, (error: Error | null) => resolve(!error)));
}

async function main(request: string): Promise<void> {
  try {
    for await (const event of runSelftest(JSON.parse(request))) if (!(await send(event))) break;
  } catch (error) {
    await send({ error: describeError(error), status: exitStatusOf(error) });
  }
}

main(process.argv[2]);
