// A driver can crash or block the process that calls it, so the checks run in a child, and this one keeps the report.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { DEFAULT_TIMEOUT_MS } from '../backends/backend.js';
import { skipped } from '../conformance/suite.js';
import type { ChildMessage, Refusal } from './selftest-child.js';
import type { SelftestEvent, SelftestPlan, SelftestRequest } from './selftest-run.js';

const CHILD = new URL('./selftest-child.js', import.meta.url);

/** How far a child got, and how it ended. */
interface ChildRun {
  plan?: SelftestPlan;
  refusal?: Refusal;
  /** The checks in its plan that have no result. */
  unfinished: string[];
  /** Absent if it finished its work and ended cleanly. */
  crash?: { detail: string; milliseconds: number };
  /** It stopped answering, and was killed. */
  blocked: boolean;
}

/** How long a child may be silent. A check makes several waits on the device, and may build pipelines for long. */
function patienceFor({ settings: { timeout = DEFAULT_TIMEOUT_MS } }: SelftestRequest): number {
  return Math.min(60_000 + 5 * timeout, 2 ** 31 - 1);
}

async function runChild(request: SelftestRequest, tell: (event: SelftestEvent) => void): Promise<ChildRun> {
  const run: ChildRun = { unfinished: [], blocked: false };
  // Whatever a driver prints goes to standard error, where it cannot spoil the report.
  const child = fork(CHILD, [JSON.stringify(request)], { stdio: ['ignore', 2, 2, 'ipc'] });
  const watchdog = setTimeout(() => {
    run.blocked = child.kill('SIGKILL');
  }, patienceFor(request));
  let lastHeard = performance.now();
  child.on('message', (message: ChildMessage) => {
    lastHeard = performance.now();
    watchdog.refresh();
    if ('error' in message) {
      run.refusal = message;
      return;
    }
    if ('plan' in message) run.plan = message.plan;
    run.unfinished = 'plan' in message ? message.plan.names : run.unfinished.slice(1);
    tell(message);
  });
  const [status, signal] = await once(child, 'close').finally(() => clearTimeout(watchdog));
  if (status === 0 && run.plan && run.unfinished.length === 0) return run;
  const ending = run.blocked ? 'stopped answering' : `crashed with ${signal ?? `status ${status}`}`;
  const detail = run.refusal?.error.message ?? `the process ${ending}`;
  return { ...run, crash: { detail, milliseconds: Math.round(performance.now() - lastHeard) } };
}

/**
 * Runs the self-test in child processes. A crash fails the check that was running, and a new child takes the rest. One
 * before a child's first check fails `start`, and one after its last fails `exit`.
 */
export async function runIsolated(
  request: SelftestRequest,
  tell: (event: SelftestEvent) => void,
): Promise<Refusal | undefined> {
  let run = await runChild(request, tell);
  if (run.refusal && !run.plan) return run.refusal;
  let rest: string[] = [];
  while (run.crash) {
    const { plan, unfinished, crash, blocked } = run;
    tell({ result: { name: plan ? (unfinished[0] ?? 'exit') : 'start', status: 'fail', ...crash } });
    if (plan) rest = unfinished.slice(1);
    if (!plan || blocked || rest.length === 0) {
      for (const name of rest) tell({ result: skipped(name, crash.detail) });
      break;
    }
    // The device is named, so that the CPU cannot stand in for a GPU that the crash has taken away.
    const settings = { ...request.settings, backend: plan.target.backend, device: plan.target.device };
    run = await runChild({ settings, only: rest }, (event) => 'result' in event && tell(event));
  }
  return undefined;
}
