import { ValidationError } from '../errors.js';
import { checkVectors, FlowField } from './flow-field.js';

/** How far an estimate is from the truth. */
export interface Comparison {
  /** The mean distance in pixels between estimated and true vectors. NaN if no pixel was compared. */
  endPointError: number;
  /** KITTI's share, from 0 to 1, of pixels that are off by over 3 pixels and over 5% of the true length. */
  outlierRate: number;
  /** Pixels at which both fields are known. Only these count in the two figures. */
  compared: number;
  /** Pixels at which the truth is known and the estimate is not. */
  missing: number;
}

/** Refuses anything but a flow field that still has its vectors. */
export function expectField(name: string, field: FlowField): FlowField {
  if (!(field instanceof FlowField))
    throw new ValidationError({ field: name, received: field, allowed: 'a FlowField' });
  checkVectors(`${name}.vectors`, field.vectors, field.width * field.height);
  return field;
}

/** Measures an estimate against the truth, pixel by pixel. Either may be at any grid, for frames of one size. */
export function compare(estimate: FlowField, truth: FlowField): Comparison {
  const [size, trueSize] = [expectField('estimate', estimate), expectField('truth', truth)].map(
    (field) => `${field.frameWidth}×${field.frameHeight}`,
  );
  if (size !== trueSize) {
    throw new ValidationError({ field: "the estimate's size", received: size, allowed: `the truth's, ${trueSize}` });
  }
  const found = estimate.dense().vectors;
  const wanted = truth.dense().vectors;
  let total = 0;
  let outliers = 0;
  let compared = 0;
  let missing = 0;
  for (let i = 0; i < wanted.length; i += 2) {
    const length = Math.sqrt(wanted[i] ** 2 + wanted[i + 1] ** 2);
    const error = Math.sqrt((found[i] - wanted[i]) ** 2 + (found[i + 1] - wanted[i + 1]) ** 2);
    if (Number.isFinite(error)) {
      compared++;
      total += error;
      if (error > 3 && error > 0.05 * length) outliers++;
    } else if (Number.isFinite(length)) {
      missing++;
    }
  }
  return { endPointError: total / compared, outlierRate: outliers / compared, compared, missing };
}
