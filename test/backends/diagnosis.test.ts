import { expect, test } from 'vitest';
import {
  explainHiddenGpu,
  explainNoDevice,
  explainNoExtension,
  explainNoVulkan,
} from '../../lib/backends/diagnosis.js';
import { hasOnlySoftwareVulkan } from '../../lib/backends/host.js';
import { VulkanError } from '../../lib/index.js';
import { chooseMemoryType } from '../../lib/vulkan/core/memory.js';

const BARE = {
  windows: false,
  wsl: false,
  container: false,
  nvidiaGpu: false,
  nvidiaUvm: false,
  otherGpu: false,
  loaderConfigured: false,
  driverFiles: [],
};
const WITH_GPU = { ...BARE, nvidiaGpu: true, nvidiaUvm: true, driverFiles: ['nvidia_icd.json'] };
const nvidia = (major, minor) => ({
  vendorID: 0x10de,
  driverID: 4,
  deviceType: 2,
  driverInfo: '',
  driverVersion: major * 2 ** 22 + minor * 2 ** 14,
});
const text = ({ reason, remedy }) => `${reason}. ${remedy}`;
const failure = (call, result = 'VK_ERROR_INITIALIZATION_FAILED') => new VulkanError(call, result);
const NO_DRIVER = failure('vkCreateInstance', 'VK_ERROR_INCOMPATIBLE_DRIVER');

test.for([
  [BARE, failure('loadVulkan'), /loader is not installed.*libvulkan1/],
  [{ ...BARE, windows: true }, failure('loadVulkan'), /vulkan-1.dll/],
  [BARE, NO_DRIVER, /no driver file.*INCOMPATIBLE_DRIVER.*Install/],
  [{ ...BARE, container: true }, NO_DRIVER, /--gpus all/],
  [{ ...BARE, wsl: true }, NO_DRIVER, /WSL/],
  [{ ...WITH_GPU, container: true }, NO_DRIVER, /without the graphics capability/],
  [{ ...WITH_GPU, driverCapabilities: 'utility' }, NO_DRIVER, /without the graphics and compute capability/],
  [{ ...WITH_GPU, driverFiles: [] }, NO_DRIVER, /nvidia_icd.json.*libnvidia-gl/],
  [{ ...WITH_GPU, container: true, driverCapabilities: 'all' }, undefined, /libxext6.*libEGL_nvidia.*MIG/],
])('with no Vulkan device, the host tells why (%#)', ([host, error, expected]) => {
  expect(text(explainNoVulkan(host, error))).toMatch(expected);
});

test('an NVIDIA GPU that Vulkan does not show is reported beside the devices that it does', () => {
  const host = { ...WITH_GPU, driverFiles: [] };
  expect(explainHiddenGpu(host, [{ vendorID: 0x8086 }]).reason).toMatch(/nvidia_icd.json/);
  expect(explainHiddenGpu(host, [nvidia(570, 0)])).toBeUndefined();
  expect(explainHiddenGpu(BARE, [{ vendorID: 0x8086 }])).toBeUndefined();
});

test.for([
  [false, 525, 84, /525.84 is too old.*525.85/],
  [false, 525, 85, /Turing/],
  [true, 527, 99, /too old.*528.24/],
  [true, 610, 43, /Turing/],
])('a driver is too old only below the least version for its system (%#)', ([windows, major, minor, expected]) => {
  expect(text(explainNoExtension({ ...BARE, windows }, nvidia(major, minor)))).toMatch(expected);
});

test.for([
  [{ ...WITH_GPU, nvidiaUvm: false }, /needs \/dev\/nvidia-uvm.*nvidia-modprobe/],
  [{ ...WITH_GPU, container: true, driverCapabilities: 'graphics' }, /compute libraries.*graphics,compute/],
  [WITH_GPU, /can open \/dev\/nvidia-uvm/],
  [{ ...BARE, windows: true }, /update its driver/],
])('a device that cannot be created gets the likeliest cause (%#)', ([host, expected]) => {
  expect(text(explainNoDevice(host, nvidia(570, 0), failure('vkCreateDevice')))).toMatch(expected);
});

test('a device that lacks what it listed points to the driver and the layers', () => {
  const error = failure('vkCreateDevice', 'VK_ERROR_FEATURE_NOT_PRESENT');
  expect(explainNoDevice(WITH_GPU, nvidia(570, 0), error).remedy).toMatch(/driver.*layers/);
});

test.for([
  [[0, 1, 6, 14, 7], 0b00011, 'device', 1],
  [[0, 1, 1, 6, 14, 7], 0b000101, 'device', 2],
  [[7, 14, 6], 0b111, 'upload', 2],
  [[7, 6, 14], 0b111, 'readback', 2],
  [[1, 11, 7], 0b111, 'readback', 2],
  [[33, 3, 0], 0b111, 'device', 1],
  [[1, 10], 0b11, 'upload', -1],
])('memory is chosen by its flags, never by its place (%#)', ([flags, bits, purpose, expected]) => {
  expect(
    chooseMemoryType(
      flags.map((propertyFlags) => ({ propertyFlags })),
      bits,
      purpose,
    ),
  ).toBe(expected);
});

test('auto passes over Vulkan only where nothing but a software renderer could answer', () => {
  const mesa = { ...BARE, driverFiles: ['lvp_icd.x86_64.json', 'intel_hasvk_icd.x86_64.json', 'radeon_icd.json'] };
  expect(hasOnlySoftwareVulkan(mesa)).toBe(true);
  const doubts = ['windows', 'nvidiaGpu', 'otherGpu', 'loaderConfigured'].map((fact) => ({ [fact]: true }));
  for (const doubt of [...doubts, { driverFiles: [] }, { driverFiles: [...mesa.driverFiles, 'mali.json'] }]) {
    expect(hasOnlySoftwareVulkan({ ...mesa, ...doubt })).toBe(false);
  }
});
