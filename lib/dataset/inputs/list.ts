import { setImmediate as nextTurn } from 'node:timers/promises';
import { inputError } from '../../io/file-errors.js';
import { isImageName } from '../../io/images/inspect.js';
import { isVideoName } from '../../io/video/names.js';
import { type ListLine, listLines } from './list-text.js';
import { fromWindows1252, type Locator, plainPath } from './locate.js';
import { cellsOf, DELIMITERS, type Delimiter, rowsOf } from './table.js';

/** A path in a list, as it is written there. */
export interface ListEntry extends ListLine {
  /** In a table: all the cells of its row. */
  cells?: string[];
}

/** The names of a table's columns, and which of them holds the paths. */
export interface TableHeader {
  names: string[];
  pathColumn: number;
}

/** What a list names. */
export interface List {
  entries: ListEntry[];
  header?: TableHeader;
}

const PATH_COLUMNS = ['path', 'video', 'file'];
/** A title, or Excel's "sep=" line, may stand above the header. */
const MAX_LINES_ABOVE_HEADER = 10;
const MAX_LABELS = 64;
const LINES_PER_TURN = 256;

/** Calls `read` for each line, and lets the event loop turn between runs of them, as it may look at the disk. */
export async function mapLines<T>(
  lines: readonly ListLine[],
  read: (line: ListLine) => T,
  signal: AbortSignal,
): Promise<T[]> {
  const results: T[] = [];
  for (const line of lines) {
    if (results.push(read(line)) % LINES_PER_TURN > 0) continue;
    await nextTurn();
    signal.throwIfAborted();
  }
  return results;
}

function isMediaName(text: string): boolean {
  const plain = plainPath(text);
  return isVideoName(plain) || isImageName(plain);
}

/** The path on a line that may have labels after it. A line that is a file as it stands has none. */
function withoutLabels(text: string, locator: Locator): string {
  const line = text.trim();
  if (!/[\s,;|]/.test(line) || locator.exists(text)) return text;
  // Where the last word is a file's name, there are no labels, or the line has two paths.
  const cuts = [...line.matchAll(/[\s,;|]+/g)].slice(0, MAX_LABELS).filter(({ index }) => index > 0);
  const tabbed = cellsOf(line, '\t');
  const starts = isMediaName(line) ? [] : cuts.map(({ index }) => line.slice(0, index));
  if (tabbed.length > 1) starts.splice(0, starts.length, tabbed[0]);
  // A folder's name says nothing of where it ends, so the longest wins, unless a slash shows that the path goes on.
  const isWhole = (start: string): boolean =>
    tabbed.length > 1 || isMediaName(start) || !/[\\/]/.test(line.slice(start.length));
  const paths = starts.filter(isWhole);
  return (
    paths.findLast((start) => locator.exists(start)) ??
    paths.find(isMediaName) ??
    (tabbed.length > 1 ? tabbed[0] : text)
  );
}

function columnName(cell: string): string {
  return fromWindows1252(cell).trim().normalize('NFC');
}

/** The cells of a line, by the delimiter that makes the most of them. */
function splitHeader(text: string): { names: string[]; delimiter: Delimiter } {
  const splits = DELIMITERS.map((delimiter) => ({ delimiter, names: cellsOf(text, delimiter).map(columnName) }));
  return splits.reduce((best, split) => (split.names.length > best.names.length ? split : best));
}

function columnsNamed(names: readonly string[], column: string | undefined): number[] {
  const where = (matches: (name: string) => boolean): number[] =>
    names.flatMap((name, at) => (matches(name) ? [at] : []));
  const exact = where((name) => name === column);
  const wanted = column === undefined ? PATH_COLUMNS : [columnName(column).toLowerCase()];
  return exact.length > 0 ? exact : where((name) => wanted.includes(name.toLowerCase()));
}

function quoted(names: readonly string[]): string {
  return names
    .slice(0, 40)
    .map((name) => `"${name.slice(0, 60)}"`)
    .join(', ');
}

interface Header extends TableHeader {
  line: number;
  delimiter: Delimiter;
}

/** The header of a list that is a table. */
function findHeader(lines: readonly ListLine[], locator: Locator, column: string | undefined): Header | undefined {
  const { listPath } = locator;
  const isEntry = (text: string): boolean => {
    const path = withoutLabels(text, locator);
    return isMediaName(path) || locator.exists(path);
  };
  const headings: string[][] = [];
  for (const { line, text } of lines.slice(0, MAX_LINES_ABOVE_HEADER)) {
    const { names, delimiter } = splitHeader(text);
    const columns = columnsNamed(names, column);
    // A folder may have a column's name, but only a whole line that is one outweighs a header.
    if (column === undefined && (columns.length > 0 ? locator.exists(text) : isEntry(text))) {
      if (headings.at(-1)?.length === names.length) break;
      return undefined;
    }
    if (columns.length === 1) return { names, pathColumn: columns[0], line, delimiter };
    if (columns.length > 1) {
      const choices = quoted(columns.map((at) => names[at]));
      throw inputError(listPath, `the paths may be in the columns ${choices}; choose one with --column`);
    }
    headings.push(names);
  }
  const names = headings.reduce((widest, cells) => (cells.length > widest.length ? cells : widest));
  if (column !== undefined)
    throw inputError(listPath, `it has no column "${column}"; its columns are ${quoted(names)}`);
  // A line whose file is missing is no header if it has a slash or a number for a label.
  if (names.length === 1 || /[\\/]/.test(names[0]) || names.some((name) => /^\d+$/.test(name))) return undefined;
  const remedy = `its columns are ${quoted(names)}, so choose one with --column`;
  throw inputError(listPath, `it has no column named path, video or file; ${remedy}`);
}

/** Reads a list's text: a path a line with or without labels after it, or a table with a header. */
export async function parseList(
  body: string,
  locator: Locator,
  column: string | undefined,
  signal: AbortSignal,
): Promise<List> {
  const lines = listLines(locator.listPath, body);
  const header = findHeader(lines, locator, column);
  if (!header) {
    // A spreadsheet saves an empty row as its delimiters.
    const filled = lines.filter(({ text }) => !/^[\s,;]*$/.test(text) || locator.exists(text));
    return {
      entries: await mapLines(filled, ({ line, text }) => ({ line, text: withoutLabels(text, locator) }), signal),
    };
  }
  const { names, pathColumn } = header;
  const entries: ListEntry[] = [];
  for (const { line, cells } of rowsOf(body, header.delimiter)) {
    const text = cells[pathColumn] ?? '';
    // Tables that were joined repeat their header.
    const isHeader = line <= header.line || names.every((name, at) => name === columnName(cells[at] ?? ''));
    const isEmpty = cells.every((cell) => cell.trim() === '') || /^\s*#(\s|$)/.test(cells[0]);
    if (!isHeader && !isEmpty) entries.push({ line, text, cells: cells.map(fromWindows1252) });
  }
  if (entries.length === 0) throw inputError(locator.listPath, 'the list names no video or folder');
  return { entries, header: { names, pathColumn } };
}
