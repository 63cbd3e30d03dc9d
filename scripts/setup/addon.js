import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { announce, hasProgram, JOBS, ROOT, run, tool } from './commands.js';
import { buildAndStamp, isFresh } from './freshness.js';

/** The addon as the library finds it in a clone. */
const ADDON = {
  inputs: ['native', 'binding.gyp'],
  output: 'build/Release/vk_optical_flow.node',
  stamp: 'build-stamps/addon',
};

/**
 * Points node-gyp at the headers that came with this Node, where there are any, so that it downloads none.
 * @returns {NodeJS.ProcessEnv}
 */
export function nodeGypEnv() {
  const prefix = dirname(dirname(process.execPath));
  const hasHeaders = existsSync(join(prefix, 'include/node/common.gypi'));
  return { JOBS, npm_config_nodedir: process.env.npm_config_nodedir ?? (hasHeaders ? prefix : undefined) };
}

/**
 * Makes node-gyp use a compiler, through ccache where there is one: every build by node-gyp starts from nothing.
 * @param {string} [compiler]
 * @returns {NodeJS.ProcessEnv}
 */
export function compilerEnv(compiler = process.env.CXX ?? 'c++') {
  if (!hasProgram('ccache')) return { CXX_target: compiler };
  return { CXX_target: `ccache ${compiler}`, CCACHE_DIR: process.env.CCACHE_DIR ?? join(ROOT, 'build-cache') };
}

/** Builds the addon as an install does, unless it is up to date. */
export function buildWithNodeGyp() {
  if (isFresh(ADDON)) return;
  announce('Compiling the addon, which takes a minute or two');
  const script = process.env.npm_config_node_gyp;
  const nodeGyp = script ? [process.execPath, script] : ['node-gyp'];
  try {
    buildAndStamp(ADDON, () => run([...nodeGyp, 'configure', 'build', '--loglevel=error'], { env: nodeGypEnv() }));
  } catch (cause) {
    throw new Error('the addon did not build. It needs a C++20 compiler, make and Python: see docs/install.md', {
      cause,
    });
  }
}

/**
 * @param {string} folder
 * @returns {string[]}
 */
function cmakeJs(folder) {
  return [...tool('cmake-js'), '--out', folder, '--log-level', 'warn'];
}

/**
 * Writes a build folder's rules and its compile_commands.json.
 * @param {string} folder
 * @param {readonly string[]} [definitions] CMake variables, as `NAME=VALUE`.
 */
export function configureCMake(folder, definitions = []) {
  const flags = definitions.map((definition) => `--CD${definition}`);
  run([...cmakeJs(folder), 'configure', ...flags], { stdio: ['inherit', 'ignore', 2] });
}

/**
 * Builds the addon, and the test driver where Vulkan's headers are installed.
 * @param {string} folder
 * @param {readonly string[]} [definitions] CMake variables, as `NAME=VALUE`.
 */
export function buildWithCMake(folder, definitions = []) {
  announce(`Building with CMake in ${folder}`);
  // Configured every time, so that Vulkan's headers are found once they have been installed.
  configureCMake(folder, definitions);
  run([...cmakeJs(folder), 'build', '--parallel', JOBS]);
}

/** Builds all that the tests can use here: with no CMake, the addon alone. */
export function buildForDevelopment() {
  if (hasProgram('cmake')) buildAndStamp(ADDON, () => buildWithCMake('build-dev'));
  else buildWithNodeGyp();
}
