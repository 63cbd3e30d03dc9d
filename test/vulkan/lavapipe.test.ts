import { existsSync, readdirSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { createSession, listDevices, NoDeviceError } from '../../lib/index.js';
import * as vk from '../../lib/vulkan/index.js';
import { GENERAL, openRig, SAMPLED } from './rig.js';

const FOLDER = '/usr/share/vulkan/icd.d';
const manifest = existsSync(FOLDER) && readdirSync(FOLDER).find((name) => name.startsWith('lvp_icd'));

describe.skipIf(!manifest)("on Mesa's lavapipe, a real driver without the extensions", () => {
  for (const name of ['VK_DRIVER_FILES', 'VK_ICD_FILENAMES']) vi.stubEnv(name, `${FOLDER}/${manifest}`);

  test('the device is listed with the reason', async () => {
    expect((await listDevices())[0]).toMatchObject({
      index: 0,
      usable: false,
      name: expect.stringMatching(/llvmpipe/),
      reason: expect.stringMatching(/software/),
    });
  });

  test('auto falls back and says why, and a named back end is an error', async () => {
    const session = await createSession({ width: 64, height: 64, backend: 'auto' });
    await session.close();
    expect(session).toMatchObject({ backend: 'cpu', reason: expect.stringMatching(/llvmpipe/) });
    await expect(createSession({ width: 64, height: 64, backend: 'nvidia' })).rejects.toBeInstanceOf(NoDeviceError);
  });

  test("the extensions' calls are refused", async () => {
    const { physical } = await openRig({});
    expect(() => vk.getPhysicalDeviceOpticalFlowImageFormatsNV(physical, { usage: 1 })).toThrow(/VK_NV_optical_flow/);
    expect(() => vk.getPhysicalDeviceQueueFamilyDataGraphPropertiesARM(physical, 0)).toThrow(/VK_ARM_data_graph/);
    await expect(openRig({ opticalFlow: true })).rejects.toMatchObject({
      field: 'createInfo.enabledFeatures.opticalFlow',
    });
  });

  test.for([vk.FORMAT_R8_UNORM, vk.FORMAT_B8G8R8A8_UNORM, vk.FORMAT_R16G16_SFLOAT])(
    'an odd-sized image of format %i survives upload, copy and download',
    async (format) => {
      const rig = await openRig({});
      const [source, target] = [0, 1].map(() =>
        vk.createImage(rig.device, { format, extent: { width: 37, height: 21 }, usage: SAMPLED }),
      );
      const data = Uint8Array.from({ length: source.byteLength }, (_, index) => (index * 7) % 113);
      await rig.transition([source, target]);
      await rig.upload(source, data);
      await rig.run((commands) => vk.cmdCopyImage(commands, source, GENERAL, target, GENERAL));
      expect(new Uint8Array(await rig.download(target))).toEqual(data);
    },
  );
});
