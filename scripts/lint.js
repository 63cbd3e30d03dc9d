// npm run lint: every linter, whichever fails. Arguments, such as clang-tidy, choose among them.
import { checkWithLibcxx, clangTidy, NATIVE_FILES } from './lint/clang.js';
import { announce, main, run, tool } from './setup/commands.js';
import { installDependencies } from './setup/dependencies.js';
import { FOR_LINTERS, installSystemPackages } from './setup/system-packages.js';

/** @type {Record<string, () => void | Promise<void>>} */
const LINTERS = {
  biome: () => run([...tool('biome'), 'check', '--error-on-warnings']),
  tsc: () => run(tool('tsc')),
  'clang-format': () => run(['clang-format', '--dry-run', '--Werror', ...NATIVE_FILES]),
  'clang-tidy': clangTidy,
  'libc++': checkWithLibcxx,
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
