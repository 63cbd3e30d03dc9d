// The wrappers and the test driver each have their own reading of the spec. The addon, called directly, shows the driver's.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { addon } from '../../lib/addon/load.js';
import { vulkanAddon } from '../../lib/addon/vulkan.js';
import * as vk from '../../lib/vulkan/index.js';
import { driver, driverMissing, useDriver } from '../support/driver.js';
import { GENERAL, NV_INFO, NV_POINT_ROLES, openArmRig, openNvRig } from './rig.js';

const SEED = 465;
const mostly = (usual, unusual, weight = 12) =>
  fc.oneof({ arbitrary: usual, weight }, { arbitrary: unusual, weight: 1 });
const pick = (...values) => fc.constantFrom(...values);
const mostlyTrue = mostly(pick(true), pick(false), 5);
const anyFormat = pick(0, 9, 13, 44, 74, 83, 98, 1000156003, 1000464000, 555_555);
const grid = mostly(pick(1, 2, 4, 8), fc.nat(17));
const side = mostly(pick(64, 100, 128), pick(0, 31, 32, 63, 129, 8192, 8193, 2 ** 32 - 1));

const anyLimits = fc.record({
  supportedOutputGridSizes: mostly(pick(15), fc.nat(15), 2),
  supportedHintGridSizes: mostly(pick(15), fc.nat(15), 2),
  hintSupported: mostlyTrue,
  costSupported: mostlyTrue,
  bidirectionalFlowSupported: mostlyTrue,
  globalFlowSupported: mostlyTrue,
  maxNumRegionsOfInterest: pick(0, 1, 32),
  minWidth: pick(32, 64),
  minHeight: pick(32, 64),
  maxWidth: pick(128, 8192),
  maxHeight: pick(128, 8192),
  inputFormats: mostly(pick([44, 9]), fc.subarray([44, 9]), 4),
});

const anyInfo = (flowVectorFormat, costFormat, flags) =>
  fc.record({
    width: side,
    height: side,
    imageFormat: mostly(pick(9, 44), anyFormat),
    flowVectorFormat: mostly(pick(flowVectorFormat), anyFormat),
    costFormat: mostly(pick(costFormat), anyFormat, 4),
    outputGridSize: grid,
    hintGridSize: mostly(grid, pick(0), 4),
    performanceLevel: mostly(fc.nat(3), pick(4)),
    flags: mostly(fc.nat(flags), fc.nat(127)),
  });

/** The wrappers zero unused fields on the way down, so the driver's dislike of them is no verdict on the caller. */
async function driverReports(call) {
  await Promise.resolve()
    .then(call)
    .catch((error) => expect(error).toBeInstanceOf(vk.VulkanError));
  return driver
    .takeViolations()
    .map(({ id }) => id)
    .filter((id) => id !== 'HAZARD-unused-field');
}

/** Tries a call through the wrappers and, if they refuse it, past them. Counts the verdicts in `tally`. */
async function expectAgreement(tally, wrapped, direct) {
  const error = await Promise.resolve()
    .then(wrapped)
    .then(
      () => undefined,
      (thrown) => thrown,
    );
  expect(driver.takeViolations()).toEqual([]);
  tally[error ? 'refused' : 'accepted']++;
  if (!error) return true;
  expect(error).toBeInstanceOf(vk.ValidationError);
  const reports = await driverReports(direct);
  expect(reports, error.message).not.toEqual([]);
  if (error.vuid) expect(reports).toContain(error.vuid);
  return false;
}

async function check(arbitraries, numRuns, predicate) {
  const tally = { accepted: 0, refused: 0 };
  await fc.assert(
    fc.asyncProperty(...arbitraries, (...values) => predicate(tally, ...values)),
    { seed: SEED, numRuns },
  );
  expect(Math.min(tally.accepted, tally.refused)).toBeGreaterThan(numRuns / 2);
}

describe.skipIf(driverMissing)('we accept exactly what the test driver accepts', () => {
  // The layer would stop some calls before the driver saw them.
  useDriver('rtx4090', { layer: false });

  test('in NV create infos, on any limits', () =>
    check(
      [anyLimits, fc.array(anyInfo(1000464000, 13, 31), { minLength: 20, maxLength: 20 })],
      120,
      async (tally, limits, infos) => {
        driver.setProfile('rtx4090', limits);
        const { device } = await openNvRig();
        for (const info of infos) {
          await expectAgreement(
            tally,
            () => vk.createOpticalFlowSessionNV(device, info),
            () => addon().close(vulkanAddon().createOpticalFlowSession(device.native, info)),
          );
        }
        await vk.destroyDevice(device);
      },
    ));

  test('in ARM create infos, on any limits', () => {
    // Whether the hint flag and a hint grid may come apart is not settled by the spec, and the wrappers refuse it.
    const infos = anyInfo(83, 74, 3).chain((info) =>
      mostly(pick(info.outputGridSize), grid, 4).map((size) => ({
        ...info,
        hintGridSize: info.flags & 1 ? size || 1 : 0,
      })),
    );
    return check([anyLimits, fc.array(infos, { minLength: 10, maxLength: 10 })], 80, async (tally, limits, batch) => {
      driver.setProfile('arm', limits);
      const { device, layout, pipelineInfo } = await openArmRig();
      for (const info of batch) {
        const createInfo = pipelineInfo(info, [
          0,
          1,
          3,
          ...(info.flags & 1 ? [2] : []),
          ...(info.flags & 2 ? [4] : []),
        ]);
        const config = { ...createInfo.singleNodeCreateInfo, resources: createInfo.resourceInfos, opticalFlow: info };
        await expectAgreement(
          tally,
          () => vk.createDataGraphPipelinesARM(device, [createInfo]),
          async () => addon().close(await vulkanAddon().createDataGraphPipeline(layout.native, config)),
        );
      }
      await vk.destroyDevice(device);
    });
  });

  test('in any order of NV calls', () => {
    const rectangle = fc.record({
      offset: fc.record({ x: mostly(pick(0, 128), pick(-128, 64, 256)), y: mostly(pick(0, 32, 96), pick(8, 128)) }),
      extent: fc.record({ width: mostly(pick(128), pick(0, 100, 256)), height: mostly(pick(32), pick(0, 40, 128)) }),
    });
    const step = fc.oneof(
      fc.record({ call: pick('begin', 'end'), buffer: fc.nat(1) }),
      fc.record({
        call: pick('bind'),
        point: mostly(fc.integer({ min: 1, max: 8 }), pick(0, 9)),
        view: mostly(pick('fits'), pick('none', 'small', 'input'), 3),
        layout: mostly(pick(GENERAL), pick(5, 4321)),
      }),
      {
        weight: 2,
        arbitrary: fc.record({
          call: pick('execute'),
          buffer: mostly(pick(0), pick(1)),
          flags: mostly(fc.nat(1), pick(2)),
          regions: mostly(pick([]), fc.array(rectangle, { maxLength: 3 }), 2),
        }),
      },
    );
    const prebound = mostly(pick([1, 2, 3, 4, 5, 6, 7, 8]), fc.subarray([1, 2, 3, 4, 5, 6, 7, 8]), 3);

    return check(
      [fc.nat(31), prebound, fc.array(step, { minLength: 12, maxLength: 12 })],
      300,
      async (tally, flags, points, steps) => {
        driver.setProfile('rtx4090', { maxNumRegionsOfInterest: 2 });
        const rig = await openNvRig();
        const info = { ...NV_INFO, flags, costFormat: 13, hintGridSize: 8 };
        const { session } = rig.boundSession(info, points);
        const buffers = [rig.recording(), rig.recording(0)];
        const native = vulkanAddon();
        for (const { call, buffer, point, view: kind, layout, flags: executeFlags, regions } of steps) {
          const commands = buffers[buffer];
          const role = kind === 'input' ? 'input' : (NV_POINT_ROLES[point] ?? 'input');
          const view =
            call === 'bind' && kind !== 'none'
              ? rig.view(role, info, kind === 'small' ? { extent: { width: 40, height: 40 } } : {})
              : null;
          const [wrapped, direct] = {
            begin: [() => vk.beginCommandBuffer(commands), () => native.beginCommandBuffer(commands.native)],
            end: [() => vk.endCommandBuffer(commands), () => native.endCommandBuffer(commands.native)],
            bind: [
              () => vk.bindOpticalFlowSessionImageNV(rig.device, session, point, view, layout),
              () => native.bindOpticalFlowSessionImage(session.native, point, view?.native, layout),
            ],
            execute: [
              () => vk.cmdOpticalFlowExecuteNV(commands, session, { flags: executeFlags, regions }),
              () => native.cmdOpticalFlowExecute(commands.native, session.native, executeFlags, regions),
            ],
          }[call];
          // The driver carries out a binding that is only hazardous, after which the two would differ in state.
          if (!(await expectAgreement(tally, wrapped, direct)) && call === 'bind') break;
        }
        await vk.destroyDevice(rig.device);
      },
    );
  });
});
