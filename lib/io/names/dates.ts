/** Put before a date or a time that has been rewritten as one number. No file's name has this character. */
export const CALENDAR_MARK = '/';

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const YEAR = '(?<year>19[7-9]\\d|20\\d\\d)';
const MONTH = `(?<month>\\d\\d?|(?:${MONTHS.join('|')})[a-z]*)`;
const DAY = '(?<day>\\d\\d?)';
const [YY, MM, DD] = ['year', 'month', 'day'].map((name) => `(?<${name}>\\d\\d)`);
const BETWEEN = '(?:[-_., ]{1,2}|(?<=[a-z])|(?=[a-z]))';

function datePattern(parts: readonly string[], between: string): RegExp {
  return new RegExp(`(?<!\\d)${parts.join(between)}(?!\\d)`);
}

const FULL_DATES = [
  ...[
    [YEAR, MONTH, DAY],
    [MONTH, DAY, YEAR],
    [DAY, MONTH, YEAR],
  ].map((parts) => datePattern(parts, BETWEEN)),
  ...[
    [MM, DD, YEAR],
    [DD, MM, YEAR],
  ].map((parts) => datePattern(parts, '')),
];
const SHORT_DATES = [
  [YY, MM, DD],
  [MM, DD, YY],
  [DD, MM, YY],
].map((parts) => datePattern(parts, '[-_.]'));
/** Three short numbers are taken for a date only if that puts the frames at most this many days apart, on average. */
const MAX_DAYS_APART = 7;
const MILLISECONDS_A_DAY = 86_400_000;

const TWELVE_HOURS = /(?<!\d)(0?\d|1[0-2])((?:[-_:.]\d{2,3}){0,3})[\s_-]?([ap])m(?![a-z])/;
// A letter before it makes the first number a label, as in "cam1_05_30". "T" comes between a date and its time.
const TIME = /(?<![\da-su-z])(\d\d?)[-_:.h](\d\d)[-_:.m](\d\d)(?!\d)/;

interface Reading {
  stems: string[];
  /** From the first date to the last. */
  days: number;
}

function countShapes(stems: readonly string[]): number {
  return new Set(stems.map((stem) => stem.replace(/\d+/g, '0'))).size;
}

/** Rewrites the match in each stem, unless one is invalid, or some stems match only by chance and so come to differ. */
function rewrite(
  stems: string[],
  pattern: RegExp,
  replace: (match: RegExpExecArray) => string | undefined,
): string[] | undefined {
  if (!pattern.test(stems[stems.length >> 1])) return undefined;
  const rewritten: string[] = [];
  for (const stem of stems) {
    const match = pattern.exec(stem);
    const replacement = match ? replace(match) : '';
    if (replacement === undefined) return undefined;
    rewritten.push(match ? stem.replace(pattern, replacement) : stem);
  }
  return countShapes(rewritten) <= countShapes(stems) ? rewritten : undefined;
}

function readDates(stems: string[], pattern: RegExp): Reading | undefined {
  let [first, last] = [Infinity, -Infinity];
  const rewritten = rewrite(stems, pattern, ({ groups = {} }) => {
    const year = Number(groups.year.padStart(4, '20'));
    const month = Number(groups.month) || MONTHS.indexOf(groups.month.slice(0, 3)) + 1;
    const day = Number(groups.day);
    if (month < 1 || month > 12 || day < 1 || day > 31) return undefined;
    const time = Date.UTC(year, month - 1, day);
    [first, last] = [Math.min(first, time), Math.max(last, time)];
    return CALENDAR_MARK + (10000 * year + 100 * month + day);
  });
  return rewritten && { stems: rewritten, days: (last - first) / MILLISECONDS_A_DAY };
}

/** Of the ways to read the dates, the one that puts them closest together. */
function closestReading(stems: string[], patterns: readonly RegExp[]): Reading | undefined {
  return patterns.flatMap((pattern) => readDates(stems, pattern) ?? []).sort((a, b) => a.days - b.days)[0];
}

function rewriteDates(stems: string[]): string[] {
  const full = closestReading(stems, FULL_DATES);
  if (full) return full.stems;
  const short = closestReading(stems, SHORT_DATES);
  return short && short.days <= MAX_DAYS_APART * stems.length ? short.stems : stems;
}

function to24Hours([, hour, rest, half]: RegExpExecArray): string {
  return String((Number(hour) % 12) + (half === 'p' ? 12 : 0)).padStart(2, '0') + rest;
}

function joinTime([, hours, minutes, seconds]: RegExpExecArray): string | undefined {
  if (Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  return CALENDAR_MARK + hours.padStart(2, '0') + minutes + seconds;
}

/** Rewrites the date in each lower-case stem as /YYYYMMDD, and the time as /HHMMSS, so that they sort by value. */
export function rewriteDatesAndTimes(stems: string[]): string[] {
  const dated = rewriteDates(stems);
  const timed = rewrite(dated, TWELVE_HOURS, to24Hours) ?? dated;
  return rewrite(timed, TIME, joinTime) ?? timed;
}
