import { expect } from 'vitest';
import type { FlowField } from '../../lib/field/flow-field.js';
import { panningFrames, pgmOf, y4mOf } from '../io/fixtures.js';
import type { CliResult, Scratch } from '../support/cli.js';

/** Adds a.pgm, b.pgm and clip.y4m, all 64×48, in which everything moves by (2, -1) a frame. */
export function withInputs(dir: Scratch, count = 5): Scratch {
  const frames = panningFrames(count);
  dir.write('a.pgm', pgmOf(frames[0]));
  dir.write('b.pgm', pgmOf(frames[1]));
  dir.write('clip.y4m', y4mOf(frames));
  return dir;
}

export const INPUT_NAMES = ['a.pgm', 'b.pgm', 'clip.y4m'];
export const RECORD = '.vk-optical-flow.json';

/** The names of the files for these frames. */
export function numbered(indices: number[], ending = '.flo'): string[] {
  return indices.map((index) => String(index).padStart(6, '0') + ending);
}

/** Checks the median of a field's known vectors. */
export function expectMotion({ vectors }: FlowField, x: number, y: number): void {
  for (const [axis, wanted] of [x, y].entries()) {
    const sorted = vectors.filter((value, index) => index % 2 === axis && !Number.isNaN(value)).sort();
    expect(Math.abs(sorted[sorted.length >> 1] - wanted)).toBeLessThan(0.3);
  }
}

/** Checks that a run succeeded, and shows its errors if not. */
export async function succeeds(run: Promise<CliResult>): Promise<CliResult> {
  const result = await run;
  expect(result.status, result.stderr).toBe(0);
  return result;
}

/** Checks that a run failed with this status and message, and with no stack trace. */
export async function fails(run: Promise<CliResult>, status: number, message: RegExp): Promise<CliResult> {
  const result = await run;
  expect(result.stderr).toMatch(message);
  expect(result.stderr).not.toMatch(/^\s+at |node:internal/m);
  expect(result.status).toBe(status);
  return result;
}
