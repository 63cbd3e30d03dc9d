import { FlowError } from '../errors.js';
import type { Check, Outcome, Target } from './check.js';
import { featureChecks } from './checks/features.js';
import { formatChecks } from './checks/formats.js';
import { hintChecks } from './checks/hints.js';
import { motionChecks } from './checks/motion.js';
import { sequenceChecks } from './checks/sequences.js';
import { vulkanChecks } from './checks/vulkan.js';

/** How one check went. */
export interface CheckResult extends Outcome {
  name: string;
  milliseconds: number;
}

/** Every check that applies to what the target says it can do. */
export function conformanceChecks(target: Target): Check[] {
  return [motionChecks, formatChecks, featureChecks, hintChecks, sequenceChecks, vulkanChecks].flatMap((group) =>
    group(target),
  );
}

/** Runs checks one after another. Whatever a check throws is its failure, and a hang ends the run. */
export async function* runChecks(checks: readonly Check[]): AsyncGenerator<CheckResult> {
  let hung = false;
  const failure = (error: unknown): Outcome => {
    hung = error instanceof FlowError && error.code === 'ERR_TIMEOUT';
    return { status: 'fail', detail: error instanceof Error ? error.message : String(error) };
  };
  for (const { name, run } of checks) {
    const start = performance.now();
    const result: Outcome | string = hung
      ? { status: 'skip', detail: 'the device has hung' }
      : await run().catch(failure);
    const outcome: Outcome = typeof result === 'string' ? { status: 'pass', detail: result } : result;
    yield { name, ...outcome, milliseconds: Math.round(performance.now() - start) };
  }
}
