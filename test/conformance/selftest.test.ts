import { describe, expect, test } from 'vitest';
import { CLI, runCli } from '../support/cli.js';
import { type DriverOptions, driverMissing, type Profiles, runOnDriver } from '../support/driver.js';

async function selftest(profiles: Profiles, flags: string, options?: DriverOptions) {
  const run = await runOnDriver(profiles, [process.execPath, CLI, 'selftest', ...flags.split(' ')], options, {
    env: { VK_OPTICAL_FLOW_BACKEND: '' },
  });
  return { ...run, report: flags.includes('--json') ? JSON.parse(run.stdout) : undefined };
}

const statusesOf = (report: { results: { status: string }[] }) => report.results.map(({ status }) => status);

test('prints a table of the chosen checks', async () => {
  const { status, stdout, stderr } = await runCli(['selftest', '--only', 'grid/4,global-flow']);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toContain('back end cpu');
  const names = stdout.match(/^pass +\S+/gm)?.map((row) => row.split(/ +/)[1]);
  expect(names).toEqual(['grid/4/slow', 'grid/4/medium', 'grid/4/fast', 'global-flow']);
  expect(stdout).toMatch(/4 passed, 0 failed/);
});

test('refuses a check that does not exist, and lists the groups', async () => {
  expect(await runCli(['selftest', '--only', 'gri'])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/no check "gri".*motion, grid/),
  });
});

describe.skipIf(driverMissing)('on the test driver', () => {
  test('gives a report fit for a bug report', async () => {
    const { status, report, violations } = await selftest(['t4', 'rtx4090'], '--json --only vulkan,motion/still');
    expect({ status, violations }).toEqual({ status: 0, violations: [] });
    expect(report).toMatchObject({
      passed: true,
      backend: 'nvidia',
      device: 'NVIDIA GeForce RTX 4090',
      driver: { version: expect.stringContaining('570.144') },
      limits: { grids: [1, 2, 4], minWidth: 32 },
      counts: { pass: 4, fail: 0, note: 1 },
      devices: [{ name: 'Tesla T4', usable: false }, { usable: true }, { backend: 'cpu' }],
      environment: { node: process.version },
    });
    expect(report.results[1]).toEqual({
      name: 'vulkan/vector-format',
      status: 'note',
      detail: expect.stringContaining('0x2000000c001'),
      milliseconds: expect.any(Number),
    });
  });

  const sample = 'motion/whole-pixels,grid/4/fast,size/even,input/gray,backward,regions/aligned,stream/backward';
  test.each([
    ['rtx4090', -1, `${sample},global-flow,cost/uint8,hint/grid/4,vulkan/raw-vectors`],
    ['rtx4090', 4, sample],
    ['rtx4090', 0.95, 'motion/whole-pixels'],
    ['arm', -1, sample],
    ['arm', 1 / 32, sample],
  ] as const)('fails on %s with every vector multiplied by %d', async (profile, scale, only) => {
    const { status, report } = await selftest(profile, `--json --only ${only}`, { scale });
    expect({ status, passed: report.passed }).toEqual({ status: 1, passed: false });
    expect(new Set(statusesOf(report))).toEqual(new Set(['fail']));
  });

  test('shows what it got and what it expected', async () => {
    const { status, stdout } = await selftest('rtx4090', '--only motion/fractions', { scale: 0 });
    expect(status).toBe(1);
    expect(stdout).toMatch(/^FAIL +motion\/fractions .*\(0\.00, 0\.00\) for \(-2\.50, 1\.25\)/m);
  });

  test.each([
    ['--device 1', 'NVIDIA A100-SXM4-40GB'],
    ['--device adreno', 'Qualcomm(R) Adreno(TM) X1-85 GPU'],
    ['--backend arm', 'Arm ML emulation layer'],
  ])('tests the device that %s names', async (flag, device) => {
    const { report } = await selftest(['rtx4090', 'a100', 'adreno-grid8', 'arm'], `--json --only motion/still ${flag}`);
    expect(report).toMatchObject({ passed: true, device });
  });

  test('tests a GPU that lacks the default grid, not the CPU', async () => {
    expect((await selftest('adreno-grid8', '--json --only motion/still')).report.backend).toBe('nvidia');
  });

  test('does not pass on the CPU in place of a GPU that fails', async () => {
    const inject = 'vkCreateOpticalFlowSessionNV:VK_ERROR_INITIALIZATION_FAILED';
    const { report } = await selftest('rtx4090', '--json --only motion/still', { inject });
    expect(report).toMatchObject({ passed: false, backend: 'nvidia' });
  });

  test('without a usable GPU, tests the CPU and says why, unless a GPU was asked for', async () => {
    const { report } = await selftest('t4', '--json --only motion/still');
    expect(report).toMatchObject({ passed: true, backend: 'cpu', reason: expect.stringContaining('Tesla T4') });
    expect((await selftest('t4', '--backend gpu')).status).toBe(3);
  });

  test('goes on with a fresh device after a loss', async () => {
    const { report } = await selftest('rtx4090', '--json --only grid/4', { loseAfter: 1 });
    expect(statusesOf(report)).toEqual(['pass', 'fail', 'pass']);
  });

  test('names the check in which the driver crashed, and runs the rest', async () => {
    const inject = 'vkCmdOpticalFlowExecuteNV:CRASH:2';
    const { status, report } = await selftest('rtx4090', '--json --only grid/4', { inject });
    expect({ status, report }).toMatchObject({
      status: 1,
      report: { passed: false, device: 'NVIDIA GeForce RTX 4090' },
    });
    expect(report.results).toMatchObject([
      { name: 'grid/4/slow', status: 'pass' },
      { name: 'grid/4/medium', status: 'fail', detail: 'the process crashed with SIGKILL' },
      { name: 'grid/4/fast', status: 'pass' },
    ]);
  });

  test.each([
    ['vkCreateDevice', 'start'],
    ['vkDestroyDevice', 'exit'],
  ])('reports a crash in %s as a failure of "%s"', async (call, name) => {
    const { status, report } = await selftest('rtx4090', '--json --only motion/still', { inject: `${call}:CRASH` });
    expect(status).toBe(1);
    expect(report.results.at(-1)).toMatchObject({ name, status: 'fail' });
  });

  test('stops if a fresh device hangs too', async () => {
    const { status, report } = await selftest('rtx4090', '--json --timeout 2000 --only motion', { hangAfter: 1 });
    expect(status).toBe(1);
    expect(statusesOf(report)).toEqual(['pass', 'fail', 'skip', 'skip']);
  });

  test('notes a limit on sessions', async () => {
    const inject = 'vkCreateOpticalFlowSessionNV:VK_ERROR_INITIALIZATION_FAILED:9';
    const { status, report } = await selftest('rtx4090', '--json --only overlap/sessions', { inject });
    expect(status).toBe(0);
    expect(report.results).toMatchObject([{ status: 'note', detail: expect.stringContaining('8 sessions at once') }]);
  });
});
