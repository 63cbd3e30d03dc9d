import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { announce, npm, ROOT, run } from './commands.js';

/**
 * @param {string} path
 * @returns {{ version?: string, packages?: Record<string, { version: string, optional?: boolean }> }}
 */
function readJson(path) {
  return existsSync(join(ROOT, path)) ? JSON.parse(readFileSync(join(ROOT, path), 'utf8')) : {};
}

/** Installs the npm packages, unless those of the lock file are there already. */
export function installDependencies() {
  const current = Object.entries(readJson('package-lock.json').packages ?? {}).every(
    ([path, { version, optional }]) => !path || optional || readJson(`${path}/package.json`).version === version,
  );
  if (current) return;
  announce('Installing the npm packages');
  // These undo what may be inherited from the npm command that started us.
  const settings = ['--include=dev', '--no-dry-run', '--no-global', '--no-audit', '--no-fund'];
  // No dependency needs its script, and ours would build the addon in a way that the caller may not want.
  run([...npm(), 'install', '--no-save', '--ignore-scripts', ...settings]);
}
