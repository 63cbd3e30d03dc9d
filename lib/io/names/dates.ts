/** Put before a date or a time that has been rewritten as one number. No file's name has this character. */
export const CALENDAR_MARK = '/';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = '(?:(?<![a-z])(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?[-_., ]{0,2})?';
const MONTH_NAME = `(?<![a-z])(?:${MONTHS.flatMap((name) => [name, name.slice(0, 3)]).join('|')}|sept)(?![a-z])`;
const FIELDS: Readonly<Record<string, string>> = {
  YYYY: '(?<year>19[7-9]\\d|20\\d\\d)',
  YY: '(?<year>\\d\\d)',
  Mon: `(?<month>${MONTH_NAME})`,
  MM: '(?<month>\\d\\d)',
  M: `(?<month>\\d\\d?|${MONTH_NAME})`,
  DD: '(?<day>\\d\\d)',
  D: '(?<day>\\d\\d?)',
  '-': '(?:[-_., ]{1,2}|(?<=[a-z])|(?=[a-z]))',
};

function datePattern(form: string): RegExp {
  const source = form.replace(/Mon|Y+|M+|D+|-/g, (field) => FIELDS[field]);
  return new RegExp(`${WEEKDAY}(?<!\\d)${source}(?!\\d)`);
}

const FULL_DATES = ['YYYY-M-D', 'M-D-YYYY', 'D-M-YYYY', 'MMDDYYYY', 'DDMMYYYY'].map(datePattern);
const SHORT_DATES = ['YY-MM-DD', 'MM-DD-YY', 'DD-MM-YY', 'D-Mon-YY', 'Mon-D', 'D-Mon'].map(datePattern);
const MONTHLY_DATES = ['Mon-YYYY', 'YYYY-Mon'].map(datePattern);
/** A short date is taken for one only if that puts the frames at most this many days apart, on average. */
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

/** How many stems differ in more than their digits. */
export function countShapes(stems: readonly string[]): number {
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
    rewritten.push(match ? stem.slice(0, match.index) + replacement + stem.slice(match.index + match[0].length) : stem);
  }
  return countShapes(rewritten) <= countShapes(stems) ? rewritten : undefined;
}

function readDates(stems: string[], pattern: RegExp): Reading | undefined {
  let [first, last] = [Infinity, -Infinity];
  const rewritten = rewrite(stems, pattern, ({ groups = {} }) => {
    const { year: yearText = '2000', month: monthText, day: dayText = '1' } = groups;
    const year = Number(yearText.padStart(4, '20'));
    const month = Number(monthText) || MONTHS.findIndex((name) => name.startsWith(monthText)) + 1;
    const day = Number(dayText);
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
  const full = closestReading(stems, FULL_DATES) ?? closestReading(stems, MONTHLY_DATES);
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
