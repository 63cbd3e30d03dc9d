import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The repository. */
export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** How many compilers to run at once. */
export const JOBS = process.env.JOBS ?? String(availableParallelism());

/** @typedef {{ cwd?: string, env?: NodeJS.ProcessEnv, stdio?: import('node:child_process').StdioOptions }} RunOptions */

/**
 * Tells what is going on. Standard output is left to results, such as the name that `npm pack` prints.
 * @param {string} text
 */
export function announce(text) {
  console.error(`> ${text}`);
}

/**
 * Runs a command in the repository, with its output on standard error, and throws if it fails.
 * @param {readonly string[]} command
 * @param {RunOptions} [options] `env` is added to this process's variables.
 */
export function run([program, ...args], { cwd = ROOT, env, stdio = ['inherit', 2, 2] } = {}) {
  const { error, status, signal } = spawnSync(program, args, { cwd, stdio, env: { ...process.env, ...env } });
  const name = basename(program === process.execPath ? args[0] : program);
  if (error) throw new Error(`cannot run ${name}: ${error.message}`);
  if (status !== 0) throw new Error(`${name} ended with ${signal ?? `status ${status}`}`);
}

/**
 * What a command prints, or undefined if it is missing or fails.
 * @param {readonly string[]} command
 * @returns {string | undefined}
 */
export function outputOf([program, ...args]) {
  const { status, stdout } = spawnSync(program, args, { cwd: ROOT, encoding: 'utf8' });
  return status === 0 ? stdout.trim() : undefined;
}

/**
 * Whether a program is installed.
 * @param {string} program
 * @returns {boolean}
 */
export function hasProgram(program) {
  return !spawnSync(program, ['--version'], { stdio: 'ignore' }).error;
}

// Started through Node, as the launchers in node_modules/.bin need a shell on Windows.
const TOOLS = {
  biome: '@biomejs/biome/bin/biome',
  'cmake-js': 'cmake-js/bin/cmake-js',
  prebuildify: 'prebuildify/bin.js',
  tsc: 'typescript/bin/tsc',
  tsx: 'tsx/dist/cli.mjs',
  vitest: 'vitest/vitest.mjs',
};

/**
 * The command that starts a development dependency.
 * @param {keyof typeof TOOLS} name
 * @returns {string[]}
 */
export function tool(name) {
  return [process.execPath, join(ROOT, 'node_modules', TOOLS[name])];
}

/**
 * The command that starts npm: the one that started us, if any.
 * @returns {string[]}
 */
export function npm() {
  const script = process.env.npm_execpath;
  return script?.endsWith('npm-cli.js') ? [process.execPath, script] : ['npm'];
}

/**
 * Runs the body of a script. A failure ends it with a message, not a stack trace.
 * @param {(args: string[]) => void | Promise<void>} body
 */
export async function main(body) {
  try {
    await body(process.argv.slice(2));
  } catch (error) {
    console.error(`error: ${error instanceof Error ? error.message : error}`);
    process.exitCode = 1;
  }
}
