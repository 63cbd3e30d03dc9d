// Runs `npm pack` once, for all the tests of the package.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { npm, run } from '../../scripts/setup/commands.js';

declare module 'vitest' {
  interface ProvidedContext {
    tarball: string;
  }
}

export default function setup(project: TestProject): () => void {
  const folder = mkdtempSync(join(tmpdir(), 'vk-optical-flow-pack-'));
  run([...npm(), 'pack', '--loglevel=warn', '--pack-destination', folder]);
  project.provide('tarball', join(folder, readdirSync(folder)[0]));
  return () => rmSync(folder, { recursive: true });
}
