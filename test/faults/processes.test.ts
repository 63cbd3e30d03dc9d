import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { DRIVER_DIR, type DriverOptions, driverMissing, runOnDriver } from '../support/driver.js';
import { ALL } from './subjects.js';

const SCENARIOS = fileURLToPath(new URL('scenarios.mjs', import.meta.url));

// Long enough for a sanitized run on a busy machine; a process that is still there then has hung.
const DEADLINE_MS = 60_000;

for (const { backend, profile } of ALL.filter((subject) => subject.profile !== 'arm-split')) {
  const run = (scenario: string, options: DriverOptions = {}) =>
    runOnDriver(profile ?? [], [process.execPath, '--expose-gc', SCENARIOS, scenario, backend], options, {
      timeout: DEADLINE_MS,
      killSignal: 'SIGKILL',
      env: { DRIVER_CONTROL: join(DRIVER_DIR, 'control.node') },
    });

  describe.skipIf(profile && driverMissing)(backend, () => {
    test.each([
      ['an idle session does not keep the process alive, but its work does', 'idle', 'right'],
      ['queued calls keep the process alive, and their sessions are freed at its end', 'queuedCalls', 'right'],
      ['a session that was never used does not keep the process alive', 'unused', 'open'],
      ['garbage collection with work in flight', 'collectedInFlight', 'right'],
      ["dense() in an exit handler, after the addon's threads have ended", 'denseAtExit', 'right'],
      ['worker.terminate mid-job', 'terminateMidJob', 'right'],
      ["worker.terminate leaves another thread's session working", 'terminateBesideSession', 'right right'],
      ['loading only in workers, at once and in turn', 'onlyInWorkers', 'right right right right right'],
    ])('%s', async (_, scenario, printed) => {
      expect(await run(scenario)).toMatchObject({ status: 0, stdout: `${printed}\n`, stderr: '', violations: [] });
    });

    // A process that ends abruptly may leave its objects to the system, but must break no rule on the way.
    const expectAbruptEnd = async (scenario: string, status: number, printed: string, options?: DriverOptions) => {
      const result = await run(scenario, options);
      expect(result).toMatchObject({ status, signal: null, stdout: `${printed}\n` });
      expect(result.violations.filter(({ id }) => id !== 'LEAK-at-exit')).toEqual([]);
    };

    test.each([
      ['process.exit mid-job', 'exitMidJob', 7, 'busy'],
      ['process.exit while a session opens', 'exitMidOpen', 7, 'opening'],
      ['process.exit while a worker is busy', 'exitWithBusyWorker', 7, 'busy'],
      ['an uncaught error mid-job', 'throwMidJob', 1, 'busy'],
    ])('%s', (_, scenario, status, printed) => expectAbruptEnd(scenario, status, printed));

    if (!profile) return;

    test('a worker that gives up on slow work neither costs another thread its device, nor leaks', async () => {
      const result = await run('stalledInWorker', { hangAfter: 0 });
      expect(result).toMatchObject({ status: 0, stdout: 'terminated\nright\n', violations: [] });
    });

    test('garbage collection frees a session that was not closed', async () => {
      expect(await run('collectedWhenIdle')).toMatchObject({ status: 0, stdout: 'freed\n', violations: [] });
    });

    test('a device that recovers from a hang is freed', async () => {
      const result = await run('hungThenFreed', { hangAfter: 0 });
      expect(result).toMatchObject({ status: 0, stdout: 'ERR_TIMEOUT\n1 device\n', violations: [] });
    });

    test.each([
      ['a hang rejects all work, and a new session works after it', 'hungThenRecovered', 0, 'ERR_TIMEOUT right'],
      ['a device that stays hung does not keep the process alive', 'hung', 0, 'ERR_TIMEOUT'],
      ['process.exit does not wait for a hung device', 'hungAtExit', 7, 'waiting'],
      ['worker.terminate does not wait for a hung device', 'hungInWorker', 0, 'terminated'],
    ])('%s', (_, scenario, status, printed) => expectAbruptEnd(scenario, status, printed, { hangAfter: 0 }));
  });
}
