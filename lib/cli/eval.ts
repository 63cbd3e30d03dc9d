import type { Command } from 'commander';
import { compare } from '../field/compare.js';
import { inputError } from '../io/file-errors.js';
import { readFlow } from '../io/flow/read.js';
import { type JsonFlag, printResult } from './report.js';

async function evaluate(estimatePath: string, truthPath: string, flags: JsonFlag): Promise<void> {
  const estimate = await readFlow(estimatePath);
  const truth = await readFlow(truthPath);
  const { width, height } = truth;
  if (estimate.width !== width || estimate.height !== height) {
    const sizes = `it is ${estimate.width}×${estimate.height}, but ${truthPath} is ${width}×${height}`;
    throw inputError(estimatePath, `${sizes}; dump the estimate without --native-grid or --resize`);
  }
  const result = compare(estimate, truth);
  if (result.compared === 0) throw inputError(estimatePath, `no pixel is known both here and in ${truthPath}`);
  const lines = [
    `end-point error  ${result.endPointError.toFixed(4)} px`,
    `outlier rate     ${(100 * result.outlierRate).toFixed(2)}% (off by over 3 px and over 5%)`,
    `compared         ${result.compared} of ${width * height} pixels`,
  ];
  if (result.missing > 0) lines.push(`missing          ${result.missing} pixels have truth but no estimate`);
  printResult(flags, { ...result, width, height }, lines.join('\n'));
}

/** Defines `eval`. */
export function define(command: Command): void {
  command
    .description('measure the end-point error and the KITTI outlier rate of a flow file')
    .argument('<estimate>', 'a .flo, KITTI PNG, PFM or .npy file')
    .argument('<truth>', 'the ground truth, in any of those formats')
    .action(evaluate);
}
