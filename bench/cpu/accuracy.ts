import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { FlowField } from '../../lib/index.js';
import { compare, readFlow } from '../../lib/io/index.js';

/** A pair of image files with its true flow. */
export interface TruthPair {
  set: string;
  first: string;
  second: string;
  truth: FlowField;
}

/** An estimator's errors. Each is a mean over pairs. */
export interface Accuracy {
  /** End-point error in pixels, by the name of the set. */
  errors: Map<string, number>;
  /** KITTI's outlier rate over all sets, from 0 to 1. */
  outlierRate: number;
}

function subfolders(folder: string): string[] {
  const entries = readdirSync(folder, { withFileTypes: true }).filter((entry) => !entry.isFile());
  return entries.map(({ name }) => name).sort();
}

function fileNamed(folder: string, stem: string): string {
  const name = readdirSync(folder).find((candidate) => candidate.startsWith(`${stem}.`));
  if (name === undefined) throw new Error(`${folder} has no ${stem}.*`);
  return join(folder, name);
}

function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** Reads FOLDER/SET/SCENE/, each of which holds frame1.*, frame2.* and flow.*. */
export async function findPairs(folder: string): Promise<TruthPair[]> {
  const pairs: TruthPair[] = [];
  for (const set of subfolders(folder)) {
    for (const scene of subfolders(join(folder, set))) {
      const [first, second, flow] = ['frame1', 'frame2', 'flow'].map((stem) =>
        fileNamed(join(folder, set, scene), stem),
      );
      pairs.push({ set, first, second, truth: await readFlow(flow) });
    }
  }
  if (pairs.length === 0) throw new Error(`${folder} has no SET/SCENE/ folders`);
  return pairs;
}

/** Runs an estimator on every pair. */
export async function measureAccuracy(
  pairs: readonly TruthPair[],
  estimate: (pair: TruthPair) => Promise<FlowField>,
): Promise<Accuracy> {
  const bySet = new Map<string, number[]>();
  const outlierRates: number[] = [];
  for (const pair of pairs) {
    const { endPointError, outlierRate, missing } = compare(await estimate(pair), pair.truth);
    if (missing > 0) throw new Error(`the estimate for ${pair.first} has ${missing} unknown vectors`);
    bySet.set(pair.set, [...(bySet.get(pair.set) ?? []), endPointError]);
    outlierRates.push(outlierRate);
  }
  return { errors: new Map([...bySet].map(([set, errors]) => [set, mean(errors)])), outlierRate: mean(outlierRates) };
}

/** The geometric mean of the sets' errors, in which a set of small motions counts as much as one of large. */
export function overallError({ errors }: Accuracy): number {
  return Math.exp(mean([...errors.values()].map(Math.log)));
}
