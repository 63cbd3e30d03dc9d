import { expect, test } from 'vitest';
import { runSuite } from './run-suite.js';

// With the variable set, a machine without a usable GPU fails, and the error says why.
test.runIf(process.env.VKOF_REQUIRE_GPU === '1')(
  'a real GPU conforms',
  async () => {
    expect(process.env.VKOF_DRIVER_PROFILE, 'the test driver is no real GPU').toBeUndefined();
    console.table(await runSuite('gpu'));
  },
  600_000,
);
