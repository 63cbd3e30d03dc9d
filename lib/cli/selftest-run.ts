import type { Check } from '../conformance/check.js';
import { type CheckResult, conformanceChecks, isInGroup, runChecks } from '../conformance/suite.js';
import { type ChosenTarget, chooseTarget } from '../conformance/target.js';
import type { FlowSettings } from '../session/types.js';
import { usageError } from './report.js';

/** What to test. */
export interface SelftestRequest {
  settings: FlowSettings;
  /** Checks or groups. Default: all. */
  only?: readonly string[];
}

/** The device that will be tested, and the checks in the order in which they will run. */
export interface SelftestPlan extends ChosenTarget {
  names: string[];
}

/** A run gives its plan, and then a result for each check. */
export type SelftestEvent = { plan: SelftestPlan } | { result: CheckResult };

function select(checks: Check[], only?: readonly string[]): Check[] {
  if (!only) return checks;
  const unknown = only.find((group) => !checks.some((check) => isInGroup(check, group)));
  if (unknown === undefined) return checks.filter((check) => only.some((group) => isInGroup(check, group)));
  const groups = new Set(checks.map(({ name }) => name.split('/')[0]));
  throw usageError(`--only: this device has no check "${unknown}"; its groups are ${[...groups].join(', ')}`);
}

/** Runs the self-test in this process. */
export async function* runSelftest({ settings, only }: SelftestRequest): AsyncGenerator<SelftestEvent> {
  const chosen = await chooseTarget(settings);
  const checks = select(conformanceChecks(chosen.target), only);
  yield { plan: { ...chosen, names: checks.map(({ name }) => name) } };
  for await (const result of runChecks(chosen.target, checks)) yield { result };
}
