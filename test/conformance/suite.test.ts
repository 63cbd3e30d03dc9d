import { afterEach, describe, expect, test } from 'vitest';
import { dropIdleGpus } from '../../lib/backends/survey.js';
import { plainPair } from '../../lib/conformance/checks/motion.js';
import { conformanceChecks, runChecks } from '../../lib/conformance/suite.js';
import { chooseTarget } from '../../lib/conformance/target.js';
import { driver, driverMissing, useDriver } from '../support/driver.js';
import { runSuite } from './run-suite.js';

const EVERYWHERE = ['motion', 'grid', 'size', 'input', 'backward', 'global-flow', 'regions', 'all-features', 'stream'];
const NVIDIA = [
  'grid/1/slow',
  'input/nv12',
  'hint/grid/8',
  'hint/temporal',
  'cost/uint32/backward',
  'vulkan',
  'copy-queue/general',
  'copy-queue/flow',
];
const ARM = ['grid/1/slow', 'grid/8/fast', 'input/rgba', 'hint/grid/8', 'hint/temporal', 'cost/uint16/backward'];

/** Here every effect must show, so the only note is the one that just states a fact. */
async function expectEveryEffect(backend: 'cpu' | 'nvidia' | 'arm', expected: readonly string[]): Promise<void> {
  const results = await runSuite(backend);
  expect(results.filter(({ name, status }) => status !== 'pass' && name !== 'vulkan/vector-format')).toEqual([]);
  const names = results.flatMap(({ name }) => [name, name.split('/')[0]]);
  expect(names).toEqual(expect.arrayContaining([...EVERYWHERE, ...expected]));
}

describe.skipIf(driverMissing).each([
  ['rtx4090', 'nvidia', NVIDIA],
  ['a100', 'nvidia', NVIDIA],
  ['adreno-grid8', 'nvidia', ['grid/8/fast', 'vulkan']],
  ['arm', 'arm', ARM],
  ['arm-split', 'arm', ARM],
] as const)('%s', (profile, backend, expected) => {
  useDriver(profile);
  afterEach(async () => {
    await dropIdleGpus();
    expect(driver.liveObjects()).toEqual({});
  });
  test('conforms', () => expectEveryEffect(backend, expected));
});

describe.skipIf(driverMissing)('the suite', () => {
  useDriver('rtx4090');
  afterEach(dropIdleGpus);

  test('starts with the attested recipe, and ends with what no known program does', async () => {
    const names = conformanceChecks((await chooseTarget({ backend: 'gpu' })).target).map(({ name }) => name);
    expect(names[0]).toBe('vulkan/raw-vectors');
    expect(names.slice(-2)).toEqual(['copy-queue/flow', 'vulkan/upload-on-flow-queue']);
    const firstUnattested = names.findIndex((name) => /^(size\/odd|input\/nv12|regions)/.test(name));
    expect(names.slice(firstUnattested).filter((name) => /^(motion|grid|hint|stream|cost)/.test(name))).toEqual([]);
  });

  test('goes on with a fresh device after a hang', async () => {
    const { target } = await chooseTarget({ backend: 'gpu' });
    const hang = () => {
      driver.hang();
      return plainPair({ ...target, timeout: 100 }).finally(driver.resume);
    };
    const checks = [
      { name: 'hang', run: hang },
      { name: 'next', run: () => plainPair(target) },
    ];
    const statuses = [];
    for await (const { status } of runChecks(target, checks)) statuses.push(status);
    expect(statuses).toEqual(['fail', 'pass']);
    expect(driver.callCounts().vkCreateDevice).toBe(2);
  });

  test('passes on a device that trusts hints fully', async () => {
    driver.echoHints();
    const checks = conformanceChecks((await chooseTarget({ backend: 'gpu' })).target);
    expect(await checks.find(({ name }) => name === 'hint/grid/4')?.run()).toMatchObject({ status: 'pass' });
  });
});

test('cpu conforms', () => expectEveryEffect('cpu', [...ARM, 'cost/uint8/backward']));
