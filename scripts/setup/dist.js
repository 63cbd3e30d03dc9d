import { chmodSync, cpSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, posix } from 'node:path';
import { announce, ROOT, run, tool } from './commands.js';
import { buildAndStamp, discard, isFresh } from './freshness.js';

/** @type {import('./freshness.js').Product} */
const DIST = {
  inputs: ['lib', 'package-lock.json', 'scripts/setup/dist.js', 'tsconfig.json', 'tsconfig.build.json'],
  output: 'dist',
  stamp: 'build-stamps/dist',
};

const COMMON_JS_PACKAGE = '{ "type": "commonjs" }\n';

const ENTRY_POINTS = ['index.js', 'dataset/index.js', 'io/index.js', 'vulkan/index.js'];

/**
 * Writes what `require()` resolves to. The code is the ES modules themselves, so a class is one class however it is
 * loaded. The declarations are copies, because most of TypeScript's module settings refuse to `require` an ES module's.
 */
function writeCommonJsEntryPoints() {
  const [dist, commonJs] = [join(ROOT, 'dist'), join(ROOT, 'dist/cjs')];
  const files = readdirSync(dist, { recursive: true, encoding: 'utf8' });
  for (const file of files.filter((name) => name.endsWith('.d.ts'))) cpSync(join(dist, file), join(commonJs, file));
  writeFileSync(join(commonJs, 'package.json'), COMMON_JS_PACKAGE);
  for (const entry of ENTRY_POINTS) {
    const target = posix.relative(posix.dirname(`cjs/${entry}`), entry);
    mkdirSync(dirname(join(commonJs, entry)), { recursive: true });
    writeFileSync(join(commonJs, entry), `module.exports = require('${target}');\n`);
  }
}

/**
 * Writes the command as one file, since loading its two hundred modules one by one would double its start-up. Node starts
 * CommonJS sooner than an ES module. The file lies as deep in dist/ as the module that finds the addon does.
 */
function bundleCommand() {
  /** @type {typeof import('esbuild')} */
  const esbuild = createRequire(import.meta.url)('esbuild');
  esbuild.buildSync({
    absWorkingDir: ROOT,
    entryPoints: ['lib/cli/main.ts', 'lib/cli/selftest-child.ts'],
    outdir: 'dist/cli',
    ...{ bundle: true, packages: 'external', platform: 'node', format: 'cjs', target: 'node20' },
    define: { 'import.meta.url': 'bundleUrl' },
    banner: { js: "'use strict';\nconst bundleUrl = require('node:url').pathToFileURL(__filename).href;" },
  });
  writeFileSync(join(ROOT, 'dist/cli/package.json'), COMMON_JS_PACKAGE);
  chmodSync(join(ROOT, 'dist/cli/main.js'), 0o755);
}

/** Compiles lib/ into an emptied dist/, unless that is up to date. */
export function buildDist() {
  if (isFresh(DIST)) return;
  announce('Compiling the TypeScript');
  discard(DIST);
  buildAndStamp(DIST, () => {
    run([...tool('tsc'), '-p', 'tsconfig.build.json']);
    bundleCommand();
    writeCommonJsEntryPoints();
  });
}
