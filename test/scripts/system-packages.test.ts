import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../../scripts/setup/commands.js';
import { scratchFolders } from '../support/cli.js';

const scratch = scratchFolders();

const SCRIPT = `
import { installSystemPackages } from './scripts/setup/system-packages.js';
installSystemPackages([
  { packages: 'here', purpose: 'one suite', present: () => true },
  { packages: 'absent absent-dev', purpose: 'another suite', present: () => false },
]);`;

/** Runs the script with a stand-in for apt-get, which records its arguments and ends with `aptStatus`. */
function runWithApt(aptStatus: number, env?: NodeJS.ProcessEnv) {
  const bin = scratch();
  chmodSync(bin.write('apt-get', `#!/bin/sh\necho "$@" >> "$0.log"\nexit ${aptStatus}\n`), 0o755);
  chmodSync(bin.write('sudo', '#!/bin/sh\nexec "$@"\n'), 0o755);
  const { status, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', SCRIPT], {
    cwd: ROOT,
    env: { PATH: `${bin.root}:${process.env.PATH}`, ...env },
    encoding: 'utf8',
  });
  expect(status).toBe(0);
  expect(stderr).toContain('absent absent-dev, for another suite');
  expect(stderr).not.toContain('one suite');
  return { stderr, calls: bin.list().includes('apt-get.log') ? bin.read('apt-get.log').toString() : '' };
}

describe.skipIf(!existsSync('/etc/debian_version'))('missing system packages', () => {
  test('are named and installed', () => {
    expect(runWithApt(0).calls).toBe('-qq update\n-qq install --yes --no-install-recommends absent absent-dev\n');
  });

  test('leave their tests to skip if they cannot be installed', () => {
    expect(runWithApt(100).stderr).toContain('will be skipped');
  });

  test('are only named with VKOF_NO_APT', () => {
    expect(runWithApt(0, { VKOF_NO_APT: '1' })).toEqual({ stderr: expect.stringContaining('skipped'), calls: '' });
  });
});
