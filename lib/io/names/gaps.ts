import { type Column, compareValues, stepsOf } from './columns.js';

function valueText(value: bigint, decimals: number): string {
  if (value < 0n) return `-${valueText(-value, decimals)}`;
  const digits = String(value).padStart(decimals + 1, '0');
  return decimals > 0 ? `${digits.slice(0, -decimals)}.${digits.slice(-decimals)}` : digits;
}

/** The step that a rising column takes where nothing is missing. Time stamps that jitter have none. */
function strideOf({ values, decimals }: Column): bigint | undefined {
  const steps = stepsOf(values).sort(compareValues);
  const [stride] = steps;
  if (!(stride > 0n) || steps.some((step) => step % stride !== 0n)) return undefined;
  const isUsual = steps[(steps.length - 1) >> 1] === stride;
  return isUsual || (stride === 1n && decimals === 0) ? stride : undefined;
}

function gapsOf({ values, decimals, width }: Column, stride: bigint): string[] {
  // A time written as HHMM or HHMMSS goes from 59 to 100.
  const mayBeTime = width >= 4 && decimals === 0 && values.every((value) => value % 100n < 60n);
  return values.slice(1).flatMap((next, index) => {
    const [first, last] = [values[index] + stride, next - stride];
    if (first > last || (mayBeTime && first % 100n >= 60n && next % 100n < stride)) return [];
    const [from, to] = [valueText(first, decimals), valueText(last, decimals)];
    return first === last ? [from] : last === first + stride ? [from, to] : [`${from} to ${to}`];
  });
}

/** The numbers, or runs of them, that a series skips. Of a counter and a time stamp, the counter decides. */
export function findGaps(columns: readonly Column[]): string[] {
  const span = ({ values }: Column): bigint => values[values.length - 1] - values[0];
  const candidates = columns.filter(({ isCalendar }) => !isCalendar).sort((a, b) => compareValues(span(a), span(b)));
  for (const column of candidates) {
    const stride = strideOf(column);
    if (stride) return gapsOf(column, stride);
  }
  return [];
}
