import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT } from './commands.js';

/**
 * Something that is built. Paths are files or folders within the repository.
 * @typedef {object} Product
 * @property {readonly string[]} inputs
 * @property {string} output
 * @property {string} stamp The file that records what the last build read and wrote.
 */

/**
 * @param {string} path
 * @returns {string[]}
 */
function filesAt(path) {
  const stats = statSync(join(ROOT, path), { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats ? [path] : [];
  return readdirSync(join(ROOT, path)).flatMap((name) => filesAt(`${path}/${name}`));
}

/**
 * By content, not by time, so that a stamp still holds on another machine.
 * @param {readonly string[]} paths
 * @returns {string}
 */
function fingerprint(paths) {
  const hash = createHash('sha256');
  for (const file of paths.flatMap(filesAt).sort()) hash.update(`${file}\0`).update(readFileSync(join(ROOT, file)));
  return `${hash.digest('hex')}\n`;
}

/**
 * Whether the inputs and the output are as the last build left them.
 * @param {Product} product
 * @returns {boolean}
 */
export function isFresh({ inputs, output, stamp }) {
  const path = join(ROOT, stamp);
  return existsSync(path) && readFileSync(path, 'utf8') === fingerprint(inputs) + fingerprint([output]);
}

/**
 * Runs a build, and records what it read and wrote.
 * @param {Product} product
 * @param {() => void} build
 */
export function buildAndStamp({ inputs, output, stamp }, build) {
  // Taken first, so that an edit during the build counts as a change.
  const read = fingerprint(inputs);
  build();
  mkdirSync(dirname(join(ROOT, stamp)), { recursive: true });
  writeFileSync(join(ROOT, stamp), read + fingerprint([output]));
}

/**
 * Removes the output and its stamp.
 * @param {Product} product
 */
export function discard({ output, stamp }) {
  for (const path of [output, stamp]) rmSync(join(ROOT, path), { recursive: true, force: true });
}
