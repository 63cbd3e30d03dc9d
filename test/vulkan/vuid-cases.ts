import { expect, test } from 'vitest';
import * as vk from '../../lib/vulkan/index.js';
import { driver } from '../support/driver.js';
import { expectRefusal, NOT_UINT32 } from './rig.js';

/**
 * A case gives a call, the values for which it passes (at the rule's boundary), and those that break only that rule.
 * `given` changes the device, and `prepare` turns a value into the call's argument beforehand.
 */
export function testEachRule(rules, cases, defaultProfile, open) {
  test('every checked id has a case', () => {
    const checked = Object.keys(rules).filter((id) => rules[id].kind === 'checked');
    expect(Object.keys(cases).sort()).toEqual(checked.sort());
  });

  test.for(Object.keys(cases))('%s', async (vuid) => {
    const { profile = defaultProfile, overrides, arrange } = cases[vuid];
    driver.setProfile(profile, overrides);
    const { call, passes, breaks } = await arrange(await open());
    expect(passes.length * breaks.length).toBeGreaterThan(0);
    driver.resetStats();
    for (const value of passes) await call(value);
    expect(driver.calls()).not.toEqual([]);
    for (const value of breaks) await expectRefusal(() => call(value), { vuid, code: 'ERR_VALIDATION' });
  });
}

export const NOT_OBJECT = [null, 7, 'info', []];
export const UNKNOWN_ENUM = [987_654, ...NOT_UINT32];

/** The cases that the two create infos share. `vary(member, passes, breaks, rest, overrides)` makes one. */
export function createInfoCases(struct, numbers, vary, { costFormat, hintGridSize }) {
  const [width, height, image, vector, cost, grid, hintFlag, costFlag] = numbers;
  const foreign = vk.FORMAT_R16_UINT + 1;
  return {
    [`VUID-${struct}-width-${width}`]: vary(
      'width',
      [70, 300],
      [69, 301, ...NOT_UINT32],
      {},
      { minWidth: 70, maxWidth: 300 },
    ),
    [`VUID-${struct}-height-${height}`]: vary(
      'height',
      [70, 300],
      [69, 301, ...NOT_UINT32],
      {},
      { minHeight: 70, maxHeight: 300 },
    ),
    [`VUID-${struct}-imageFormat-${image}`]: vary(
      'imageFormat',
      [vk.FORMAT_B8G8R8A8_UNORM],
      [vk.FORMAT_R8_UINT, vk.FORMAT_UNDEFINED],
    ),
    [`VUID-${struct}-flowVectorFormat-${vector}`]: vary(
      'flowVectorFormat',
      [vk.FORMAT_R16G16_SFLOAT],
      [vk.FORMAT_R16G16_SFIXED5_NV],
      {},
      { outputFormats: [vk.FORMAT_R16G16_SFLOAT] },
    ),
    [`VUID-${struct}-costFormat-${cost}`]: vary('costFormat', [costFormat], [foreign, 0], { flags: 2 }),
    [`VUID-${struct}-outputGridSize-${grid}`]: vary(
      'outputGridSize',
      [1, 4],
      [2, 8, 5],
      {},
      { supportedOutputGridSizes: 5 },
    ),
    [`VUID-${struct}-flags-${hintFlag}`]: vary(
      (flags) => ({ flags, hintGridSize: flags & 1 ? hintGridSize : 0 }),
      [0],
      [1],
      {},
      { hintSupported: false },
    ),
    [`VUID-${struct}-flags-${costFlag}`]: vary('flags', [0], [2], { costFormat }, { costSupported: false }),
    [`VUID-${struct}-imageFormat-parameter`]: vary('imageFormat', [vk.FORMAT_R8_UNORM], UNKNOWN_ENUM),
    [`VUID-${struct}-flowVectorFormat-parameter`]: vary(
      'flowVectorFormat',
      [vk.FORMAT_R16G16_SFLOAT],
      UNKNOWN_ENUM,
      {},
      { outputFormats: [vk.FORMAT_R16G16_SFLOAT] },
    ),
    [`VUID-${struct}-costFormat-parameter`]: vary('costFormat', [0, foreign], UNKNOWN_ENUM),
    [`VUID-${struct}-performanceLevel-parameter`]: vary('performanceLevel', [0, 1, 2, 3], [4, ...NOT_UINT32]),
    [`VUID-${struct}-flags-parameter`]: vary('flags', [0, 2], [32, 2 ** 31, ...NOT_UINT32], { costFormat }),
  };
}
