import { carriesInto, precisionOf } from './clock.js';
import { type Column, compareValues, readColumns, sortedSteps } from './columns.js';
import { groupBy, stemOf } from './natural-order.js';
import { type ParsedName, parseNames, shapeOf } from './parse.js';

/** Names that follow each other, in order, with their numbers in the same order. */
export interface Series {
  names: string[];
  columns: Column[];
}

/** The series that some names make up. */
export interface Arrangement {
  series: Series[];
  /** A few names that are each unlike any other, beside one long series. */
  strays: string[];
}

/** How many times longer a series must be than the names beside it, for those to be strays. */
const STRAY_RATIO = 3;

function compareRows(columns: readonly Column[], a: number, b: number): number {
  for (const { values } of columns) if (values[a] !== values[b]) return compareValues(values[a], values[b]);
  return 0;
}

function pick({ names, columns }: Series, rows: readonly number[]): Series {
  return {
    names: rows.map((row) => names[row]),
    columns: columns.map((column) => ({ ...column, values: rows.map((row) => column.values[row]) })),
  };
}

/** Sorts by the first `count` numbers. */
function sortByValue(parsed: readonly ParsedName[], count: number): Series {
  const columns = readColumns(parsed, count);
  const rows = [...parsed.keys()].sort((a, b) => compareRows(columns, a, b));
  return pick({ names: parsed.map(({ name }) => name), columns }, rows);
}

/** Runs of sorted rows that agree in these columns. */
function runsOf(rows: readonly number[], columns: readonly Column[]): number[][] {
  const runs: number[][] = [];
  for (const row of rows) {
    if (row > 0 && compareRows(columns, row - 1, row) === 0) runs[runs.length - 1].push(row);
    else runs.push([row]);
  }
  return runs;
}

/** The rows of each series, if the numbers after the column `at` start again when it changes. */
function splitAt({ columns }: Series, rows: readonly number[], at: number): number[][] | undefined {
  const [earlier, later] = [columns.slice(0, at), columns.slice(at + 1)];
  const runs = runsOf(rows, columns.slice(0, at + 1));
  const startsAgain = ([row]: number[]): boolean =>
    row > 0 && compareRows(earlier, row - 1, row) === 0 && compareRows(later, row - 1, row) >= 0;
  const longRuns = runs.filter((run) => run.length > 1).length;
  const hasRestarts = longRuns >= Math.min(2, runs.length / 2) && runs.some(startsAgain);
  if (!hasRestarts || carriesInto(columns, at, runs)) return undefined;
  // There are fewer cameras or channels than frames, whichever comes first in the name.
  const byLater = groupBy(rows, (row) => later.map(({ values }) => values[row]).join());
  return byLater.length < runs.length ? byLater : runs;
}

/** Splits sorted names of one shape where their numbers show several series. */
function splitByNumbers(series: Series): Series[] {
  const rows = [...series.names.keys()];
  const equals = runsOf(rows, series.columns);
  // With no number to go by, as among hashes, the names stay in their natural order.
  if (equals.length === 1) return [series];
  if (equals.length < rows.length) {
    const ranks = equals.flatMap((run) => [...run.keys()]);
    return groupBy(rows, (row) => ranks[row]).map((group) => pick(series, group));
  }
  for (let at = 0; at < series.columns.length - 1; at++) {
    const groups = splitAt(series, rows, at);
    if (groups) return groups.map((group) => pick(series, group));
  }
  return [series];
}

/** One series whose names differ only after their numbers, as in "7_walk", "8_run", unless those labels take turns. */
function asLabelled(parsed: readonly ParsedName[]): Series | undefined {
  const [{ texts }] = parsed;
  let count = 0;
  while (parsed.every((name) => count < name.numbers.length && name.texts[count] === texts[count])) count++;
  const series = sortByValue(parsed, count);
  const rows = [...parsed.keys()];
  if (runsOf(rows, series.columns).length < rows.length || splitByNumbers(series).length > 1) return undefined;

  const labelOf = new Map(parsed.map((name) => [name.name, shapeOf(name)]));
  const labels = series.names.map((name) => labelOf.get(name));
  const kinds = new Set(labels).size;
  const changes = labels.filter((label, row) => row > 0 && label !== labels[row - 1]).length;
  // Two cameras' time stamps mix unevenly. A counter that all share leaves only a strict rota to go by.
  const hasCounter = series.columns.some(({ values }) => {
    const steps = sortedSteps(values);
    return steps.length === rows.length - 1 && steps[0] === steps.at(-1);
  });
  const takeTurns = 2 * kinds <= rows.length && (hasCounter ? changes === rows.length - 1 : changes > kinds);
  return takeTurns ? undefined : series;
}

/** One series in which a number is added only where a name is taken, as in "120000", "120000_1", "120001". */
function asContinued(shapes: readonly ParsedName[][]): ParsedName[] | undefined {
  const [plain, added] = [...shapes].sort(([a], [b]) => a.numbers.length - b.numbers.length);
  const count = plain[0].numbers.length;
  const { texts } = added[0];
  const isExtended =
    shapes.length === 2 &&
    count > 0 &&
    texts.length === count + 2 &&
    plain[0].texts.every((text, at) => texts[at].startsWith(text) && (at === count || texts[at] === text)) &&
    /^[\W_]*$/.test(texts[count].slice(plain[0].texts[count].length) + texts[count + 1]);
  if (!isExtended) return undefined;
  const columns = readColumns(plain, count);
  const isFirstOfAll =
    plain.length === 1 && added.every(({ numbers }) => numbers.slice(0, -1).join() === plain[0].numbers.join());
  if (!isFirstOfAll && precisionOf(columns, columns.length - 1) !== 'second') return undefined;
  return [...plain.map(({ name, numbers }) => ({ name, texts, numbers: [...numbers, '0'] })), ...added];
}

/** Names that no number relates. They are one series, unless each scene has the same last words: "cave_a", "cave_b". */
function splitByLastWord(names: string[]): Series[] {
  const split = names.map((name) => /^(.*)[-_. ](.*)$/s.exec(stemOf(name))?.slice(1) ?? [name, '']);
  const scenes = new Set(split.map(([scene]) => scene)).size;
  const byWord = groupBy(names, (_, index) => split[index][1]);
  const isGrid = scenes > 1 && scenes * byWord.length === names.length;
  return (isGrid ? byWord : [names]).map((group) => ({ names: group, columns: [] }));
}

function splitShape(parsed: readonly ParsedName[]): Series[] {
  return splitByNumbers(sortByValue(parsed, parsed[0].numbers.length));
}

/** Works out the series among image names, which are given in natural order, and sorts each by value. */
export function findSeries(names: string[]): Arrangement {
  const parsed = parseNames(names);
  const shapes = groupBy(parsed, shapeOf);
  const oneShape = shapes.length === 1 ? parsed : asContinued(shapes);
  if (oneShape) return { series: splitShape(oneShape), strays: [] };
  const labelled = asLabelled(parsed);
  if (labelled) return { series: [labelled], strays: [] };

  const shared = shapes.filter((shape) => shape.length > 1);
  if (shared.length === 0) return { series: splitByLastWord(names), strays: [] };
  const lone = shapes.filter((shape) => shape.length === 1).flat();
  if (shared.length > 1 || shared[0].length < STRAY_RATIO * lone.length) {
    return { series: shapes.flatMap(splitShape), strays: [] };
  }
  // A name that differs only in its punctuation, as "frame7" beside "frame_8", is a frame all the same.
  const lettersOf = (name: ParsedName): string => shapeOf(name).replace(/[^\p{L}\0]/gu, '');
  const [[usual]] = shared;
  const strays = new Set(lone.filter((name) => lettersOf(name) !== lettersOf(usual)));
  const frames = parsed.filter((name) => !strays.has(name));
  const series = splitShape(shared[0]);
  return {
    series: series.length > 1 ? series : [sortByValue(frames, usual.numbers.length)],
    strays: [...strays].map(({ name }) => name),
  };
}
