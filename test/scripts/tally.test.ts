import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/setup/commands.js';
import { scratchFolders } from '../support/cli.js';

const scratch = scratchFolders();

function file(name: string, statuses: readonly string[], status = 'passed'): object {
  return {
    name: `/clone/test/${name}`,
    status,
    assertionResults: statuses.map((each) => ({ fullName: 'a', status: each })),
  };
}

test.each([
  ['passes', [file('io/a.test.ts', ['passed', 'passed'])], '2 passed, 0 failed, 0 skipped', 0],
  ['a skip for want of a GPU', [file('conformance/gpu.test.ts', ['skipped'])], '0 passed, 0 failed, 1 skipped', 0],
  ['any other skip', [file('io/a.test.ts', ['passed', 'skipped', 'todo'])], '1 passed, 2 failed, 0 skipped', 1],
  ['a failure', [file('io/a.test.ts', ['failed'], 'failed')], '0 passed, 1 failed, 0 skipped', 1],
  ['a file that did not load', [file('io/a.test.ts', [], 'failed')], '0 passed, 1 failed, 0 skipped', 1],
  ['an empty report', [], '0 passed, 1 failed, 0 skipped', 1],
  ['a missing report', undefined, '0 passed, 1 failed, 0 skipped', 1],
])("CI's closing line counts %s", (_, testResults, line, status) => {
  const folder = scratch();
  if (testResults) folder.write('report.json', JSON.stringify({ testResults }));
  const run = spawnSync(process.execPath, ['scripts/tally.js', folder.path('report.json')], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  expect([run.stdout.trim().split('\n').at(-1), run.status]).toEqual([line, status]);
});
