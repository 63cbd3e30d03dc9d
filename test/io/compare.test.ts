import { expect, test } from 'vitest';
import { FlowField } from '../../lib/field/flow-field.js';
import { compare } from '../../lib/io/index.js';
import { fieldOf } from './fixtures.js';

const UNKNOWN = [Number.NaN, Number.NaN];

test('an outlier is off by over 3 px and over 5%, and unknown vectors count in neither figure', () => {
  const cases = [
    { truth: [0, 0], estimate: [3, 4] },
    { truth: [0, 0], estimate: [3, 0] },
    { truth: [100, 0], estimate: [104, 0] },
    { truth: [0, 100], estimate: [0, 106] },
    { truth: UNKNOWN, estimate: [50, 50] },
    { truth: [1, 1], estimate: UNKNOWN },
  ];
  const [estimate, truth] = ['estimate', 'truth'].map((name) => fieldOf(6, 1, (x) => cases[x][name]));
  expect(compare(estimate, truth)).toEqual({ endPointError: 4.5, outlierRate: 0.5, compared: 4, missing: 1 });
});

test('a coarse estimate is compared pixel by pixel', () => {
  const estimate = new FlowField({ width: 1, height: 1, grid: 4, vectors: Float32Array.of(1, 2), frameWidth: 3 });
  expect(
    compare(
      estimate,
      fieldOf(3, 4, () => [1, 0]),
    ),
  ).toMatchObject({ endPointError: 2, compared: 12 });
});

test('fields of different sizes are refused', () => {
  expect(() =>
    compare(
      fieldOf(2, 3, () => [0, 0]),
      fieldOf(3, 2, () => [0, 0]),
    ),
  ).toThrow(/3×2; received '2×3'/);
});
