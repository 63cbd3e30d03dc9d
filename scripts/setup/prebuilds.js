import { cpSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { compilerEnv, nodeGypEnv } from './addon.js';
import { announce, hasProgram, JOBS, ROOT, run, tool } from './commands.js';
import { buildAndStamp, discard, isFresh } from './freshness.js';

/** The platform of this machine, as prebuilds/ names it. */
export const HOST = `${process.platform}-${process.arch}`;

/** The platforms that a release has binaries for. */
const PLATFORMS = ['linux-x64', 'linux-arm64', 'win32-x64', 'darwin-x64', 'darwin-arm64'];

/** The cross-compiler for Windows. */
export const MINGW = 'x86_64-w64-mingw32-g++-posix';

/** The cross-compiler for Linux on ARM64. */
export const ARM64_GCC = 'aarch64-linux-gnu-g++';

/**
 * The binaries that another platform can build, and the programs that it takes.
 * @type {Record<string, { tools: readonly string[], build: () => void }>}
 */
const CROSS_BUILDS = {
  'linux-arm64': { tools: [ARM64_GCC], build: crossBuildForArm64 },
  'win32-x64': { tools: ['cmake', MINGW], build: crossBuildForWindows },
};

/**
 * The stamp travels with the binary, so one from another machine is kept if it was built from these sources.
 * @param {string} platform
 * @returns {import('./freshness.js').Product}
 */
function prebuild(platform) {
  const inputs = ['native', 'binding.gyp', 'CMakeLists.txt', 'scripts/mingw'];
  return { inputs, output: `prebuilds/${platform}`, stamp: `prebuilds/${platform}.sha256` };
}

/**
 * prebuildify empties build/, so it works on a copy of the sources.
 * @param {string} platform
 * @param {NodeJS.ProcessEnv} toolchain
 */
function buildWithPrebuildify(platform, toolchain) {
  const [system, processor] = platform.split('-');
  const stage = join(ROOT, 'build-prebuild');
  rmSync(stage, { recursive: true, force: true });
  for (const path of ['package.json', 'binding.gyp', 'native', 'node_modules/node-addon-api']) {
    cpSync(join(ROOT, path), join(stage, path), { recursive: true });
  }
  const flags = ['--napi', '--strip', '--target', process.versions.node, '--out', ROOT];
  flags.push('--platform', system, '--arch', processor, ...(system === 'linux' ? ['--tag-libc'] : []));
  const env = { ...nodeGypEnv(), ...toolchain, GYP_DEFINES: 'prebuild=1', npm_config_loglevel: 'error' };
  run([...tool('prebuildify'), ...flags], { cwd: stage, env });
}

function crossBuildForArm64() {
  buildWithPrebuildify('linux-arm64', { ...compilerEnv(ARM64_GCC), PREBUILD_STRIP_BIN: 'aarch64-linux-gnu-strip' });
}

function crossBuildForWindows() {
  const modules = join(ROOT, 'node_modules');
  const definitions = [
    'CMAKE_BUILD_TYPE=Release',
    'CMAKE_TOOLCHAIN_FILE=scripts/mingw/toolchain.cmake',
    `CMAKE_JS_INC=${modules}/node-api-headers/include;${modules}/node-addon-api`,
    `CMAKE_JS_NODELIB_DEF=${modules}/node-api-headers/def/node_api.def`,
  ];
  run(['cmake', '-S', '.', '-B', 'build-windows', '--log-level=WARNING', ...definitions.map((text) => `-D${text}`)]);
  run(['cmake', '--build', 'build-windows', '--parallel', JOBS]);
  cpSync(join(ROOT, 'build-windows/vk_optical_flow.node'), join(ROOT, 'prebuilds/win32-x64/vk-optical-flow.node'));
}

/**
 * How to build a platform's binary here, or why that cannot be done.
 * @param {string} platform
 * @returns {(() => void) | string}
 */
function builderOf(platform) {
  if (!PLATFORMS.includes(platform)) return 'it was not built from these sources';
  if (platform === HOST) return () => buildWithPrebuildify(HOST, compilerEnv());
  if (!(platform in CROSS_BUILDS)) return `it can be built only on ${platform}`;
  const { tools, build } = CROSS_BUILDS[platform];
  const missing = tools.filter((program) => !hasProgram(program));
  return missing.length === 0 ? build : `the cross-build needs ${missing.join(' and ')}`;
}

/**
 * Whether this machine can build a platform's binary.
 * @param {string} platform
 * @returns {boolean}
 */
export function canBuild(platform) {
  return typeof builderOf(platform) !== 'string';
}

/**
 * Brings prebuilds/ up to date, and says what it leaves out. No binary of older sources stays.
 * @param {readonly string[]} [platforms] Default: those of a release, and any others that are there.
 */
export function buildPrebuilds(platforms) {
  mkdirSync(join(ROOT, 'prebuilds'), { recursive: true });
  const present = readdirSync(join(ROOT, 'prebuilds')).filter((name) => !name.includes('.'));
  for (const platform of platforms ?? new Set([...PLATFORMS, ...present])) {
    const product = prebuild(platform);
    if (isFresh(product)) continue;
    discard(product);
    const builder = builderOf(platform);
    if (typeof builder === 'string') {
      announce(`Leaving out the ${platform} binary: ${builder}. An install there will compile the addon.`);
      continue;
    }
    announce(`Building the ${platform} binary`);
    buildAndStamp(product, builder);
  }
}
