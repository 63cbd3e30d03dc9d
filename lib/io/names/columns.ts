import { CALENDAR_MARK } from './dates.js';
import type { ParsedName } from './parse.js';

/** The number at one place in each name of a series. */
export interface Column {
  /** In units of the last decimal. */
  values: bigint[];
  decimals: number;
  /** The most digits that one has before any decimal point. */
  width: number;
  /** The text before it. */
  before: string;
  /** Whether it is a date or a time of day, which skips numbers. */
  isCalendar: boolean;
}

const STARTS_AS_DATE = /^(19|20)\d\d(0[1-9]|1[0-2])/;

/** Sorts in rising order. */
export function compareValues(a: bigint, b: bigint): number {
  return a < b ? -1 : Number(a > b);
}

/** The differences between neighbours. */
export function stepsOf(values: readonly bigint[]): bigint[] {
  return values.slice(1).map((value, index) => value - values[index]);
}

/** The differences between distinct values in rising order, smallest first. */
export function sortedSteps(values: readonly bigint[]): bigint[] {
  return stepsOf([...new Set(values)].sort(compareValues)).sort(compareValues);
}

function longest(texts: readonly string[]): number {
  return texts.reduce((most, text) => Math.max(most, text.length), 0);
}

/** Whether dashes before these numbers are minus signs, and not separators as in "frame-1". */
function dashesAreSigns(numbers: readonly string[], before: string): boolean {
  if (numbers.some((number) => !number.startsWith('-'))) return true;
  const startsCounter = (number: string): boolean => /^-0+1?$/.test(number);
  return /(^|[-_=])$/.test(before) && !numbers.some(startsCounter);
}

function decimalValues(parts: readonly string[][], exponents: readonly number[]): Pick<Column, 'values' | 'decimals'> {
  const places = parts.map(([, fraction = ''], index) => fraction.length - exponents[index]);
  const decimals = places.reduce((most, count) => Math.max(most, count), 0);
  return {
    values: parts.map((digits, index) => BigInt(digits.join('') + '0'.repeat(decimals - places[index]))),
    decimals,
  };
}

/** Whether what follows the last dot is a fraction, and not a counter as in "take1.9", "take1.10". */
function endsInFraction(parts: readonly string[][], count: number): boolean {
  const tails = parts.flatMap((digits) => digits[count - 1] ?? []);
  const width = longest(tails);
  const shortest = tails.reduce((least, tail) => Math.min(least, tail.length), width);
  // Padding would make 05 no longer than 5.
  if (tails.some((tail) => tail.length > shortest && tail.startsWith('0'))) return true;
  if (count > 2) return false;
  if (tails.length < parts.length) return true;
  const steps = sortedSteps(tails.map(BigInt));
  if (shortest === width) return steps.some((step) => step > 1n) || tails.some((tail) => tail[0] >= '5');
  // A fraction printed with as many digits as it needs never ends in 0.
  if (tails.some((tail) => tail.length > 1 && tail.endsWith('0'))) return false;
  const unevenness = (sorted: readonly bigint[]): number => Number(sorted.at(-1)) / Number(sorted[0]);
  const asFractions = sortedSteps(tails.map((tail) => BigInt(tail.padEnd(width, '0'))));
  return steps[0] > 1n || unevenness(steps) > 2 || unevenness(steps) >= unevenness(asFractions);
}

function wholeColumn(wholes: readonly string[], before: string): Column {
  const isCalendar = before.endsWith(CALENDAR_MARK) || wholes.every((whole) => STARTS_AS_DATE.test(whole));
  return { values: wholes.map(BigInt), decimals: 0, width: longest(wholes), before, isCalendar };
}

/** The columns of one number of the names: several, if it has dots that are not a decimal point. */
function readNumber(numbers: readonly string[], before: string): Column[] {
  if (numbers.every((number) => /^\d+$/.test(number))) return [wholeColumn(numbers, before)];
  const split = numbers.map((number) => number.replace(/^[-+]/, '').split('e'));
  const exponents = split.map(([, exponent = 0]) => Number(exponent));
  const parts = split.map(([mantissa]) => mantissa.split(/[.,]/));
  const count = parts.reduce((most, digits) => Math.max(most, digits.length), 1);
  const hasFraction = count > 1 && (exponents.some(Boolean) || endsInFraction(parts, count));
  const last = hasFraction ? count - 2 : count - 1;
  const wholesAt = (at: number): string[] => parts.map((digits) => digits[at] ?? '0');
  const columns = Array.from({ length: last + 1 }, (_, at) => wholeColumn(wholesAt(at), at === 0 ? before : '.'));
  const decimals = parts.map((digits) => [digits[last] ?? '0', ...digits.slice(last + 1)]);
  Object.assign(columns[last], decimalValues(decimals, exponents));
  if (!dashesAreSigns(numbers, before)) return columns;
  const signed = (value: bigint, index: number): bigint => (numbers[index].startsWith('-') ? -value : value);
  return columns.map((column) => ({ ...column, values: column.values.map(signed) }));
}

/** The values of the first `count` numbers of names that have the same text before each. */
export function readColumns(names: readonly ParsedName[], count: number): Column[] {
  return names[0].texts.slice(0, count).flatMap((before, at) =>
    readNumber(
      names.map(({ numbers }) => numbers[at]),
      before,
    ),
  );
}
