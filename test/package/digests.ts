import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { scenePair } from '../../lib/conformance/scenes.js';
import type { Scratch } from '../support/cli.js';
import { pgmOf, succeed } from './support.js';

/** What digests.mjs prints for one instruction set. */
export interface Digests {
  device: string;
  found: Record<string, string>;
}

/** Puts digests.mjs and its frames into a project that has the package. Returns what it finds on this machine. */
export async function prepareDigests(project: Scratch): Promise<Digests['found']> {
  // Odd, so that rows end inside a vector, and tall enough for several bands.
  const [first, second] = scenePair({
    width: 139,
    height: 301,
    motion: { x: 5.4, y: -9.2 },
    objects: [{ x: 40, y: 100, width: 60, height: 90, motion: { x: -14, y: 15 }, round: true }],
  });
  project.write('frames/0.pgm', pgmOf(first));
  project.write('frames/1.pgm', pgmOf(second));
  cpSync(join(import.meta.dirname, 'digests.mjs'), project.path('digests.mjs'));
  const { stdout } = await succeed(project.root, [process.execPath, 'digests.mjs', 'avx512']);
  const [{ found }]: Digests[] = JSON.parse(stdout);
  expect(Object.keys(found)).toEqual(expect.arrayContaining(['000000.flo', '000000_x.jpg', 'flow.npy', 'score']));
  return found;
}
