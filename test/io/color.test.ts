import { expect, test } from 'vitest';
import { colorize } from '../../lib/io/index.js';
import { fieldOf, largestDifference } from './fixtures.js';

test.each([
  ['right', [4, 0], [255, 0, 0]],
  ['right, with y = -0', [4, -0], [255, 0, 0]],
  ['just above right', [4, -1e-9], [255, 0, 43]],
  ['down', [0, 4], [255, 229, 0]],
  ['left', [-4, 0], [0, 209, 255]],
  ['up', [0, -4], [88, 0, 255]],
  ['no motion', [0, 0], [255, 255, 255]],
  ['half the scale', [2, 0], [255, 127, 127]],
  ['past the scale', [5, 0], [191, 0, 0]],
  ['unknown', [Number.NaN, 0], [0, 0, 0]],
])("%s has Middlebury's colour", (_, vector, rgb) => {
  const { data } = colorize(
    fieldOf(1, 1, () => vector),
    { scale: 4 },
  );
  expect(largestDifference(data, rgb)).toBeLessThanOrEqual(1);
});

test('the default scale is the longest known vector, or 1', () => {
  const vectors = [
    [3, -4],
    [1e10, 1e10],
    [Number.NaN, 100],
    [1, 1],
  ];
  expect(colorize(fieldOf(4, 1, (x) => vectors[x]))).toMatchObject({ width: 4, height: 1, format: 'rgb', scale: 5 });
  expect(colorize(fieldOf(1, 1, () => [0, 0])).scale).toBe(1);
});

test('the longest vector has full colour in every direction, never the darker shade', () => {
  for (let degrees = 0; degrees < 360; degrees++) {
    const vector = [Math.cos, Math.sin].map((part) => 7.3 * part((degrees * Math.PI) / 180));
    const { data } = colorize(fieldOf(1, 1, () => vector));
    expect([Math.min(...data), Math.max(...data)], `${degrees}°`).toEqual([0, 255]);
  }
});

test('bad arguments are named', () => {
  expect(() => colorize({ width: 1, height: 1, vectors: [0, 0] })).toThrow(/field must be a FlowField/);
  expect(() =>
    colorize(
      fieldOf(1, 1, () => [0, 0]),
      { scale: -1 },
    ),
  ).toThrow(/options.scale must be/);
});

test('every direction and length has the colour that the definition gives', () => {
  const ramps = [
    [15, (t) => [255, t, 0]],
    [6, (t) => [255 - t, 255, 0]],
    [4, (t) => [0, 255, t]],
    [11, (t) => [0, 255 - t, 255]],
    [13, (t) => [t, 0, 255]],
    [6, (t) => [255, 0, 255 - t]],
  ];
  const wheel = ramps.flatMap(([length, at]) => Array.from({ length }, (_, i) => at(Math.floor((255 * i) / length))));
  const field = fieldOf(101, 101, (x, y) => [x - 50, y - 50]);
  const expected = Array.from({ length: 3 * 101 * 101 }, (_, sample) => {
    const [x, y] = field.vectors.subarray(2 * Math.floor(sample / 3));
    const position = (54 * (Math.atan2(-y, -x) / Math.PI + 1)) / 2;
    const [before, after] = [0, 1].map((next) => wheel[(Math.floor(position) + next) % 55][sample % 3] / 255);
    const level = before + (position % 1) * (after - before);
    const radius = Math.hypot(x, y) / 44.4;
    return Math.floor(255 * (radius <= 1 ? 1 - radius * (1 - level) : 0.75 * level));
  });
  const { data } = colorize(field, { scale: 44.4 });
  expect(largestDifference(data, expected)).toBeLessThanOrEqual(1);
  expect(data.filter((level, sample) => level !== expected[sample]).length).toBeLessThan(data.length / 200);
});
