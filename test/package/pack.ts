// Runs `npm pack` once, for all the tests of the package.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { hasProgram, npm, ROOT, run } from '../../scripts/setup/commands.js';

declare module 'vitest' {
  interface ProvidedContext {
    tarball: string;
    /** Variables that make node-gyp share its work between the tests that compile the same sources. */
    compilerCache: NodeJS.ProcessEnv;
  }
}

export default function setup(project: TestProject): () => void {
  const compilerCache = hasProgram('ccache')
    ? {
        CXX_target: `ccache ${process.env.CXX ?? 'c++'}`,
        CCACHE_DIR: process.env.CCACHE_DIR ?? join(ROOT, 'build-cache'),
      }
    : {};
  const folder = mkdtempSync(join(tmpdir(), 'vk-optical-flow-pack-'));
  run([...npm(), 'pack', '--loglevel=warn', '--pack-destination', folder], { env: compilerCache });
  project.provide('tarball', join(folder, readdirSync(folder)[0]));
  project.provide('compilerCache', compilerCache);
  return () => rmSync(folder, { recursive: true });
}
