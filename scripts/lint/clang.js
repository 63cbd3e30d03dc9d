// The checks that parse the C++ with Clang.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { configureCMake } from '../setup/addon.js';
import { JOBS, ROOT } from '../setup/commands.js';

/** Our own C++, headers included. */
export const NATIVE_FILES = ['native', 'test']
  .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((name) => `${folder}/${name}`))
  .filter((file) => /\.(cpp|h|inl)$/.test(file) && !file.includes('generated'));

const SOURCES = NATIVE_FILES.filter((file) => file.endsWith('.cpp') && !file.startsWith('test/driver/'));
const FOR_WINDOWS = /mingw|windows/;
const KERNELS = 'native/cpu/kernels/';

const FLAGS = [
  ...['-std=c++20', '-DNAPI_VERSION=8', '-DNAPI_CPP_EXCEPTIONS', '-Inative'],
  ...['-isystem', 'node_modules/node-addon-api', '-isystem', 'node_modules/node-api-headers/include'],
];
const ARM64 = '--target=aarch64-linux-gnu';

/**
 * A command that checks a file. If it fails and has `parts`, their verdict replaces its own.
 * @typedef {{ file: string, command: string[], parts?: Check[] }} Check
 */

/**
 * Runs checks side by side, prints what they find, and throws if they find anything.
 * @param {string} name
 * @param {Check[]} waiting
 */
async function runChecks(name, waiting) {
  /** @type {Set<string>} */
  const failed = new Set();
  const work = async () => {
    for (let check = waiting.shift(); check; check = waiting.shift()) {
      const { file, command, parts } = check;
      await promisify(execFile)(command[0], command.slice(1), { cwd: ROOT }).catch((error) => {
        if (parts) return waiting.push(...parts);
        console.error(error.stdout || error.message);
        failed.add(file);
      });
    }
  };
  await Promise.all(Array.from({ length: Number(JOBS) }, work));
  if (failed.size > 0) throw new Error(`${name} found faults in ${[...failed].join(', ')}`);
}

/**
 * @param {string} file
 * @returns {Check}
 */
function tidyFile(file) {
  const target = FOR_WINDOWS.test(file) ? ['--target=x86_64-w64-mingw32'] : file.includes('neon') ? [ARM64] : [];
  return { file, command: ['clang-tidy', '--quiet', file, '--', ...FLAGS, ...target] };
}

/**
 * Most of clang-tidy's time goes to the headers, so a folder's files are checked as one. If that fails, on a fault or
 * on a private name that two files share, each half of them is checked in the same way.
 * @param {readonly string[]} files
 * @param {string} name
 * @returns {Check}
 */
function tidyTogether(files, name) {
  if (files.length === 1) return tidyFile(files[0]);
  const joined = `build-lint/${name}.cpp`;
  mkdirSync(join(ROOT, 'build-lint'), { recursive: true });
  writeFileSync(join(ROOT, joined), files.map((file) => readFileSync(join(ROOT, file), 'utf8')).join(''));
  const halves = [files.slice(0, files.length / 2), files.slice(files.length / 2)];
  return { ...tidyFile(joined), parts: halves.map((half, index) => tidyTogether(half, `${name}-${index}`)) };
}

/** @returns {Check[]} */
function tidyTestDriver() {
  configureCMake('build-dev');
  /** @type {{ file: string }[]} */
  const built = JSON.parse(readFileSync(join(ROOT, 'build-dev/compile_commands.json'), 'utf8'));
  const listed = [...new Set(built.map(({ file }) => file))].filter((file) => file.includes('test/driver/'));
  if (listed.length === 0) throw new Error("clang-tidy needs Vulkan's headers to check the test driver");
  // CMake has already joined most of these files into a few.
  const joined = listed.filter((file) => file.includes('/Unity/')).map((file) => readFileSync(file, 'utf8'));
  const flags = ['--quiet', '-p', 'build-dev', '--checks=-bugprone-suspicious-include'];
  return listed
    .filter((file) => !joined.some((text) => text.includes(`"${file}"`)))
    .map((file) => ({ file, command: ['clang-tidy', file, ...flags] }));
}

/** Runs clang-tidy on all the C++. */
export function clangTidy() {
  // These are each written for a processor or a system of their own.
  const apart = SOURCES.filter((file) => file.startsWith(KERNELS) || FOR_WINDOWS.test(file));
  const others = SOURCES.filter((file) => !apart.includes(file));
  const filesIn = (/** @type {string} */ folder) => others.filter((file) => dirname(file) === folder);
  const folders = [...new Set(others.map(dirname))].map((folder) => tidyTogether(filesIn(folder), basename(folder)));
  return runChecks('clang-tidy', [...tidyTestDriver(), ...folders, ...apart.map(tidyFile)]);
}

/** Parses the addon as an older Xcode would: with libc++ 14, for ARM64, and the kernels for this processor too. */
export function checkWithLibcxx() {
  /** @type {(file: string, ...target: string[]) => Check} */
  const parse = (file, ...target) => ({
    file,
    command: ['clang++-14', '-fsyntax-only', '-stdlib=libc++', ...FLAGS, ...target, file],
  });
  const portable = SOURCES.filter((file) => !FOR_WINDOWS.test(file));
  return runChecks('Clang with libc++ 14', [
    ...portable.map((file) => parse(file, ARM64)),
    ...portable.filter((file) => file.startsWith(KERNELS)).map((file) => parse(file)),
  ]);
}
