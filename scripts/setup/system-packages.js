import { existsSync, readdirSync } from 'node:fs';
import { announce, hasProgram, outputOf, run } from './commands.js';
import { ARM64_GCC, HOST, MINGW } from './prebuilds.js';

/**
 * Something that the system must provide.
 * @typedef {object} Requirement
 * @property {string} packages Its packages on Debian and Ubuntu.
 * @property {string} purpose
 * @property {() => boolean} present
 */

/**
 * @param {string} folder
 * @param {string} prefix
 * @returns {() => boolean}
 */
function vulkanFile(folder, prefix) {
  const folders = ['/usr/share', '/usr/local/share', '/etc'].map((base) => `${base}/vulkan/${folder}`);
  return () => folders.some((path) => existsSync(path) && readdirSync(path).some((name) => name.startsWith(prefix)));
}

/**
 * @param {string} name
 * @param {string} purpose
 * @param {string} [packages]
 * @returns {Requirement}
 */
function program(name, purpose, packages = name) {
  return { packages, purpose, present: () => hasProgram(name) };
}

/** @type {Requirement[]} */
export const FOR_TEST_DRIVER = [
  program('cmake', 'the test driver'),
  { packages: 'libvulkan-dev libvulkan1', purpose: 'the test driver', present: vulkanFile('registry', 'vk.xml') },
  {
    packages: 'vulkan-validationlayers',
    purpose: 'the test driver',
    present: vulkanFile('explicit_layer.d', 'VkLayer_khronos_validation'),
  },
];

const ARM64_COMPILER = program(ARM64_GCC, 'the ARM64 build', 'g++-aarch64-linux-gnu');
const WINDOWS_COMPILER = program(MINGW, 'the Windows build', 'g++-mingw-w64-x86-64-posix');

/** @type {Requirement[]} */
const FOR_OTHER_PLATFORMS = [
  ARM64_COMPILER,
  program('qemu-aarch64', 'the ARM64 tests', 'qemu-user'),
  WINDOWS_COMPILER,
  program('wine', 'the Windows tests', 'wine wine64'),
  program('Xvfb', 'the Windows tests', 'xvfb'),
];

/** @type {Requirement[]} */
export const FOR_TESTS = [
  ...FOR_TEST_DRIVER,
  { packages: 'mesa-vulkan-drivers', purpose: 'the tests on lavapipe', present: vulkanFile('icd.d', 'lvp_icd') },
  program('ffmpeg', 'the video tests'),
  program('parallel', 'the tests of sharded runs'),
  {
    packages: 'python3-opencv python3-numpy',
    purpose: 'the tests of file formats against OpenCV',
    present: () => outputOf(['/usr/bin/python3', '-c', 'import cv2, numpy']) !== undefined,
  },
  program('git', 'the install tests'),
  program('objdump', 'the tests of the prebuilds', 'binutils'),
  program('ccache', 'quicker install tests'),
  ...(HOST === 'linux-x64' ? FOR_OTHER_PLATFORMS : []),
];

/** @type {Requirement[]} */
export const FOR_LINTERS = [
  ...FOR_TEST_DRIVER,
  ARM64_COMPILER,
  WINDOWS_COMPILER,
  program('clang-format', 'the linters'),
  program('clang-tidy', 'the linters'),
  program('clang++-14', 'the linters', 'clang-14'),
  { packages: 'libc++-14-dev', purpose: 'the linters', present: () => existsSync('/usr/lib/llvm-14/include/c++/v1') },
];

/** @param {readonly string[]} packages */
function installWithApt(packages) {
  const asRoot = process.getuid?.() === 0 ? [] : ['sudo'];
  const apt = [...asRoot, 'env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq'];
  announce(`Installing them with ${[...asRoot, 'apt-get'].join(' ')}`);
  try {
    run([...apt, 'update']);
  } catch {
    // One broken source fails the update, though the lists that we need may be fine.
  }
  run([...apt, 'install', '--yes', '--no-install-recommends', ...packages], { stdio: ['inherit', 'ignore', 2] });
}

/**
 * Names what is missing, and installs it where there is apt. What stays missing is no error here: its tests skip.
 * @param {readonly Requirement[]} requirements
 */
export function installSystemPackages(requirements) {
  const missing = requirements.filter(({ present }) => !present());
  if (missing.length === 0) return;
  const lines = missing.map(({ packages, purpose }) => `\n    ${packages}, for ${purpose}`);
  announce(`These system packages are missing (by their names on Debian and Ubuntu):${lines.join('')}`);
  try {
    if (!existsSync('/etc/debian_version')) throw new Error('this is not Debian or Ubuntu');
    if (process.env.VKOF_NO_APT) throw new Error('VKOF_NO_APT is set');
    installWithApt(missing.flatMap(({ packages }) => packages.split(' ')));
  } catch (error) {
    announce(`They were not installed: ${/** @type {Error} */ (error).message}. Tests that need them will be skipped.`);
  }
}
