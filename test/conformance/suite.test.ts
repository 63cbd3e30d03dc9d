import { afterEach, describe, expect, test } from 'vitest';
import { dropIdleGpus } from '../../lib/backends/survey.js';
import { driver, driverMissing, useDriver } from '../support/driver.js';
import { runSuite } from './run-suite.js';

const EVERYWHERE = ['motion', 'grid', 'size', 'input', 'backward', 'global-flow', 'regions', 'all-features', 'stream'];
const NVIDIA = ['grid/1/slow', 'input/nv12', 'hint/grid/8', 'hint/temporal', 'cost/uint32/backward', 'vulkan'];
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

test('cpu conforms', () => expectEveryEffect('cpu', [...ARM, 'cost/uint8/backward']));
