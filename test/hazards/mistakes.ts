import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DRIVER_DIR, type DriverOptions, type Profiles, runOnDriver } from '../support/driver.js';

/** Runs test/driver/client with the given words, such as `arm no-barrier width=31`. */
export async function commit(profile: Profiles, words: string, options: DriverOptions = {}) {
  const run = await runOnDriver(profile, [join(DRIVER_DIR, 'mistakes'), ...words.split(' ')], {
    layer: false,
    ...options,
  });
  expect(run.signal, `the client crashed: ${run.stderr}`).toBeNull();
  const [x, y, lastX, , waitedMs] = run.stdout.split(' ').map(Number);
  return { ...run, ids: run.violations.map(({ id }) => id), x, y, lastX, waitedMs };
}

/** A test for each row: the mistake is reported under this id, before anything that follows from it. */
export function reportsFirst(profile: Profiles, prefix: string, rows: [string, string, DriverOptions?][]): void {
  const extension = profile.includes('arm') ? 'arm' : 'nv';
  for (const [words, id, options] of rows) {
    test(`${words} is ${prefix}${id}`, async () => {
      expect((await commit(profile, `${extension} ${words}`, options)).ids[0]).toBe(prefix + id);
    });
  }
}
