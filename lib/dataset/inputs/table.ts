/** What may stand between the cells of a table, the least likely to be part of a cell first. */
export const DELIMITERS = ['\t', ';', ',', '|'] as const;

/** One of {@link DELIMITERS}. */
export type Delimiter = (typeof DELIMITERS)[number];

/** A row of a table. */
export interface Row {
  /** The line on which it starts, counted from 1. */
  line: number;
  cells: string[];
}

const LINE_END = /\r*\n|\r/g;

/** The rows of CSV or TSV text. A cell in double quotes may hold delimiters, line ends and doubled quotes. */
export function* rowsOf(text: string, delimiter: Delimiter): Generator<Row> {
  const cell = new RegExp(`(?: *"([^"]*(?:""[^"]*)*)" *|([^${delimiter}\\r\\n]*))([${delimiter}]|\\r*\\n|\\r|$)`, 'y');
  let line = 1;
  let row: Row = { line, cells: [] };
  for (let match = cell.exec(text); match; match = cell.exec(text)) {
    const [, quoted, plain, end] = match;
    row.cells.push(quoted?.replaceAll('""', '"') ?? plain);
    line += quoted?.match(LINE_END)?.length ?? 0;
    if (end === delimiter) continue;
    yield row;
    if (end === '') return;
    row = { line: ++line, cells: [] };
  }
}

/** The cells of one line. */
export function cellsOf(text: string, delimiter: Delimiter): string[] {
  const [row] = rowsOf(text, delimiter);
  return row.cells;
}
