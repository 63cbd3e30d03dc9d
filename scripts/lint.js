// npm run lint: Biome, tsc, clang-format and clang-tidy. All of them run, whichever fails.
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { configureCMake } from './setup/addon.js';
import { announce, JOBS, main, ROOT, run, tool } from './setup/commands.js';
import { installDependencies } from './setup/dependencies.js';
import { FOR_LINTERS, installSystemPackages } from './setup/system-packages.js';

const NATIVE_FILES = ['native', 'test']
  .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((name) => `${folder}/${name}`))
  .filter((file) => /\.(cpp|h|inl)$/.test(file) && !file.includes('generated'));

/** These have no place in the host's build, so they are checked with flags of their own. */
const MINGW_FILES = /mingw|windows/;
const MINGW_FLAGS = [
  '--',
  '-std=c++20',
  '--target=x86_64-w64-mingw32',
  '-isystem',
  'node_modules/node-api-headers/include',
];

/**
 * The arguments of each run of clang-tidy.
 * @returns {string[][]}
 */
function tidyRuns() {
  /** @type {{ file: string }[]} */
  const built = JSON.parse(readFileSync(join(ROOT, 'build-dev/compile_commands.json'), 'utf8'));
  const listed = [...new Set(built.map(({ file }) => file))].filter((file) => file.includes('test/driver/'));
  // CMake joins most of the test driver's files into a few, which are far quicker to check than their parts.
  const joined = listed.filter((file) => file.includes('/Unity/')).map((file) => readFileSync(file, 'utf8'));
  const driver = listed.filter((file) => !joined.some((text) => text.includes(`"${file}"`)));
  if (driver.length === 0) throw new Error("clang-tidy needs Vulkan's headers to check the test driver");
  const others = NATIVE_FILES.filter((file) => file.endsWith('.cpp') && !file.startsWith('test/driver/'));
  return [
    ...driver.map((file) => [file, '-p', 'build-dev', '--checks=-bugprone-suspicious-include']),
    ...others.map((file) => [file, ...(MINGW_FILES.test(file) ? MINGW_FLAGS : ['-p', 'build-dev'])]),
  ];
}

async function clangTidy() {
  configureCMake('build-dev');
  const waiting = tidyRuns();
  /** @type {string[]} */
  const failed = [];
  const work = async () => {
    for (let args = waiting.shift(); args; args = waiting.shift()) {
      const [file] = args;
      await promisify(execFile)('clang-tidy', ['--quiet', ...args], { cwd: ROOT }).catch((error) => {
        console.error(error.stdout || error.message);
        failed.push(file);
      });
    }
  };
  await Promise.all(Array.from({ length: Number(JOBS) }, work));
  if (failed.length > 0) throw new Error(`clang-tidy found faults in ${failed.join(', ')}`);
}

/** @type {Record<string, () => void | Promise<void>>} */
const LINTERS = {
  biome: () => run([...tool('biome'), 'check', '--error-on-warnings']),
  tsc: () => run(tool('tsc')),
  'clang-format': () => run(['clang-format', '--dry-run', '--Werror', ...NATIVE_FILES]),
  'clang-tidy': clangTidy,
};

main(async (chosen) => {
  const names = chosen.length > 0 ? chosen : Object.keys(LINTERS);
  if (!names.every((name) => name in LINTERS)) throw new Error(`the linters are ${Object.keys(LINTERS).join(', ')}`);
  installSystemPackages(FOR_LINTERS);
  installDependencies();
  /** @type {string[]} */
  const failures = [];
  for (const name of names) {
    announce(`Running ${name}`);
    try {
      await LINTERS[name]();
    } catch (error) {
      failures.push(/** @type {Error} */ (error).message);
    }
  }
  if (failures.length > 0) throw new Error(failures.join('; '));
});
