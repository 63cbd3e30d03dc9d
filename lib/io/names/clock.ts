import { type Column, compareValues, stepsOf } from './columns.js';

// A number that starts again whenever the one before it changes is mostly the counter of another series. But so do
// the seconds of each minute, and the frames of each second.

const UNIX_TIME = /^1\d{9}(\d{3}){0,3}$/;
const FRACTION_WIDTHS = [3, 6, 9];

/** Whether two numbers are joined as the fields of a time are, with no label such as "cam" between them. */
function isJoined({ before }: Column): boolean {
  return /^\W*_*(t|h|m|min|s|at)?[\W_]*$/.test(before);
}

/** How fine a time the column completes, if it is a part of one. */
export function precisionOf(columns: readonly Column[], at: number): 'day' | 'second' | undefined {
  const column = columns[at];
  const { values, decimals, width } = column;
  const isTimeOfDay = width === 6 && column.before.endsWith('/');
  if (column.isCalendar) return isTimeOfDay || width >= 14 ? 'second' : 'day';
  const wholes = [values[0], values[values.length - 1]].map((value) => value / 10n ** BigInt(decimals));
  if (wholes.every((whole) => UNIX_TIME.test(String(whole)))) return 'second';
  if (width === 4 && wholes.every((whole) => whole >= 1970n && whole < 2100n)) return 'day';
  if (at === 0 || !isJoined(column) || precisionOf(columns, at - 1) !== 'day') return undefined;
  return width === 6 ? 'second' : width === 2 || width === 4 ? 'day' : undefined;
}

/** Whether the inner number runs up to 60 or to a whole second, and on from 0 at the same pace. */
function wrapsAround(outer: Column, inner: Column, runs: readonly bigint[][]): boolean {
  const step = runs.flatMap(stepsOf).sort(compareValues).at(-1) ?? 0n;
  const isFraction = FRACTION_WIDTHS.includes(inner.width) && step > 1n;
  // One digit before equal runs of 60 is rather a camera's.
  const mayBeMinutes = outer.width > 1 || runs.some((run) => run.length !== runs[0].length);
  if (!isFraction && !(inner.width === 2 && mayBeMinutes)) return false;
  const limit = isFraction ? 10n ** BigInt(inner.width) : 60n;
  const wraps = runs.slice(1).map((run, index) => run[0] + limit - runs[index][runs[index].length - 1]);
  return (
    inner.values.every((value) => value < limit) && 2 * wraps.filter((wrap) => wrap <= 2n * step).length > wraps.length
  );
}

/**
 * Whether the column after `at` is a finer unit of the same time. `runs` holds the rows that share each value of the
 * column `at`, in order.
 */
export function carriesInto(columns: readonly Column[], at: number, runs: readonly number[][]): boolean {
  const [outer, inner] = [columns[at], columns[at + 1]];
  const precision = precisionOf(columns, at);
  if (precision === 'day' && inner.isCalendar) return true;
  if (!isJoined(inner)) return false;
  const values = runs.map((rows) => rows.map((row) => inner.values[row]));
  if (!precision) return wrapsAround(outer, inner, values);
  if (values.some((run) => run.length === 1 || run[0] !== values[0][0])) return true;
  if (precision === 'day') return inner.width === 2 || values.flatMap(stepsOf).some((step) => step > 1n);
  const seconds = stepsOf(runs.map(([row]) => outer.values[row]));
  const isEverySecond = outer.decimals === 0 && 2 * seconds.filter((step) => step === 1n).length >= seconds.length;
  // The same few digits in every second are rather cameras.
  return isEverySecond && (inner.width > 1 || values.some((run) => run.length !== values[0].length));
}
