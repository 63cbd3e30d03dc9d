import { extname } from 'node:path';
import { printable } from '../../io/paths.js';
import type { TableHeader } from '../inputs/list.js';
import { usageError } from '../messages.js';

/** Turns records into the lines of a file. */
export interface RecordFormat {
  header: string;
  /** `cells` are the clip's row in the list. */
  line(record: object, cells?: readonly string[]): string;
}

/** Spreadsheets skip blanks before a formula, and some take the full-width signs too. */
const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;
const NUMBER = /^ *[-+]?\.?\d[\d.,]*(?:e[-+]?\d+)? *$/i;

function csvCell(value: unknown): string {
  const text = Array.isArray(value) ? JSON.stringify(value) : String(value ?? '');
  const safe = FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text;
  // In much of the world, a spreadsheet splits at semicolons.
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function csvLine(values: readonly unknown[]): string {
  return `${values.map(csvCell).join(',')}\n`;
}

/** The list's other columns, each under a name that no other column has. */
function carriedColumns(keys: readonly string[], list?: TableHeader): { name: string; position: number }[] {
  const taken = new Set(keys);
  return (list?.names ?? []).flatMap((given, position) => {
    if (position === list?.pathColumn) return [];
    let name = given;
    while (taken.has(name)) name = `list_${name}`;
    taken.add(name);
    return [{ name, position }];
  });
}

function csvFormat(keys: readonly string[], list?: TableHeader): RecordFormat {
  const carried = carriedColumns(keys, list);
  return {
    header: csvLine([...keys, ...carried.map(({ name }) => name)]),
    line(record: Record<string, unknown>, cells = []) {
      // An apostrophe would make it the name of another file.
      const path = FORMULA.test(String(record.path)) ? `./${record.path}` : record.path;
      const own = keys.map((key) => (key === 'path' ? path : record[key]));
      return csvLine([...own, ...carried.map(({ position }) => cells[position])]);
    },
  };
}

/** Refuses a file whose name has none of these extensions. */
export function checkExtension(flag: string, path: string | undefined, ...extensions: string[]): void {
  if (path === undefined || extensions.includes(extname(path).toLowerCase())) return;
  throw usageError(`${flag} must name a ${extensions.join(' or ')} file, not ${printable(path)}`);
}

/** The format that a file's extension stands for. A CSV file also gets the other columns of `list`. */
export function formatOf(path: string, keys: readonly string[], list?: TableHeader): RecordFormat {
  if (extname(path).toLowerCase() === '.csv') return csvFormat(keys, list);
  return { header: '', line: (record) => `${JSON.stringify(record, [...keys])}\n` };
}
