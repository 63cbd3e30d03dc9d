import { FlowError } from '../errors.js';
import type { Check, Outcome, Target } from './check.js';
import { featureChecks } from './checks/features.js';
import { formatChecks } from './checks/formats.js';
import { hintChecks } from './checks/hints.js';
import { motionChecks, plainPair } from './checks/motion.js';
import { sequenceChecks } from './checks/sequences.js';
import { vulkanChecks } from './checks/vulkan.js';

/** How one check went. */
export interface CheckResult extends Outcome {
  name: string;
  milliseconds: number;
}

// No program that is known to run on hardware does what these do. They run last, so that they cannot spoil the others.
const UNATTESTED = [
  'size/odd',
  'size/smallest',
  'size/small-and-odd',
  'input/nv12',
  'overlap/sessions',
  'regions',
  'all-features',
  'copy-queue/flow',
  'vulkan/upload-on-flow-queue',
];

/** Whether a check has this name, or a name that goes on from it. */
export function isInGroup({ name }: Check, group: string): boolean {
  return `${name}/`.startsWith(`${group}/`);
}

/** Every check that applies to what the target says it can do, best attested first. */
export function conformanceChecks(target: Target): Check[] {
  const groups = [vulkanChecks, motionChecks, formatChecks, featureChecks, hintChecks, sequenceChecks];
  const rank = (check: Check): number => UNATTESTED.findIndex((group) => isInGroup(check, group));
  return groups.flatMap((group) => group(target)).sort((a, b) => rank(a) - rank(b));
}

/** The result of a check that was not run. */
export function skipped(name: string, detail: string): CheckResult {
  return { name, status: 'skip', detail, milliseconds: 0 };
}

function isHang(error: unknown): boolean {
  return error instanceof FlowError && error.code === 'ERR_TIMEOUT';
}

/**
 * Runs checks one after another. Whatever a check throws is its failure. A device that is lost or hangs is replaced for
 * the next check, but if the new one hangs on a plain pair too, the rest would only wait, and are skipped.
 */
export async function* runChecks(target: Target, checks: readonly Check[]): AsyncGenerator<CheckResult> {
  let hung = false;
  const failure = (error: unknown): Outcome => {
    hung = isHang(error);
    return { status: 'fail', detail: error instanceof Error ? error.message : String(error) };
  };
  for (const [index, { name, run }] of checks.entries()) {
    hung &&= await plainPair(target).then(() => false, isHang);
    if (hung) {
      yield* checks.slice(index).map((check) => skipped(check.name, 'a fresh device hangs too'));
      return;
    }
    const start = performance.now();
    const result = await run().catch(failure);
    const outcome: Outcome = typeof result === 'string' ? { status: 'pass', detail: result } : result;
    yield { name, ...outcome, milliseconds: Math.round(performance.now() - start) };
  }
}
