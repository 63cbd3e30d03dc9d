import { expect } from 'vitest';
import { conformanceChecks, runChecks } from '../../lib/conformance/suite.js';
import { chooseTarget } from '../../lib/conformance/target.js';
import type { BackendChoice } from '../../lib/index.js';

/** Runs the whole suite, which must not fail, and returns its results. */
export async function runSuite(backend: BackendChoice) {
  const { target } = await chooseTarget({ backend });
  const results = [];
  for await (const result of runChecks(target, conformanceChecks(target))) results.push(result);
  expect(results.filter(({ status }) => status === 'fail' || status === 'skip')).toEqual([]);
  return results;
}
