import { afterEach, beforeAll, beforeEach, expect } from 'vitest';
import { driver, installDriver } from './driver-control.js';
import { type DriverOptions, driverMissing, type Profiles } from './driver-env.js';

export * from './driver-control.js';
export * from './driver-env.js';
export * from './driver-run.js';

/**
 * Runs the tests of a file or a `describe` on the test driver. Each starts with this profile and no faults set, and
 * fails if it leaves a report that it has not taken with `driver.takeViolations()`.
 */
export function useDriver(profiles: Profiles, options: DriverOptions = {}): typeof driver {
  if (driverMissing) return driver;
  const install = (): void => {
    driver.reset();
    installDriver(profiles, options);
  };
  beforeAll(install);
  beforeEach(install);
  afterEach(() => {
    driver.resume();
    const reports = driver.takeViolations();
    // One mistake tends to be reported many times over.
    const firstOfEach = reports.filter(({ id }, index) => reports.findIndex((other) => other.id === id) === index);
    expect(firstOfEach, "the test driver's reports").toEqual([]);
  });
  return driver;
}
