import { statSync } from 'node:fs';
import { dirname, isAbsolute } from 'node:path';
import { addAbortSignal, type Readable } from 'node:stream';
import { inputError, reading } from '../../io/file-errors.js';
import { openPipe } from '../../io/frames/open-clip.js';
import { hasMark, withInputFile } from '../../io/input-file.js';
import { decodeName, hasRawBytes, inFolder, systemPath } from '../../io/paths.js';
import { identityOf, STANDARD_INPUT } from '../input-guard.js';

const MAX_LIST_BYTES = 2 ** 28;
const MAX_LINE_LENGTH = 32768;

/** One line of a list. */
export interface ListEntry {
  /** Counted from 1. */
  line: number;
  /** The line as it stands. */
  text: string;
  /** The path, without the blanks, quotes and backslashes that may have come with it. */
  plain: string;
}

async function readStream(path: string, stream: Readable): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    checkListSize(path, size);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function checkListSize(path: string, size: number): void {
  if (size > MAX_LIST_BYTES) throw inputError(path, 'a list may have at most 256 MiB');
}

function readBytes(path: string, signal: AbortSignal): Promise<Buffer> {
  return reading(path, async () => {
    if (path === STANDARD_INPUT) return readStream(path, addAbortSignal(signal, process.stdin));
    if (statSync(systemPath(path)).isFIFO()) return readStream(path, addAbortSignal(signal, openPipe(path)));
    return withInputFile(path, (file) => {
      checkListSize(path, file.size);
      return file.read(0, file.size);
    });
  });
}

/** UTF-16 shows by its mark, or by the zeros that ASCII leaves in every other byte. Anything else is names' bytes. */
function decodeText(bytes: Buffer): string {
  const start = bytes.subarray(0, 256);
  const isMostlyZero = (parity: number): boolean =>
    4 * start.filter((byte, index) => byte === 0 && index % 2 === parity).length > start.length;
  if (hasMark(bytes, '\xff\xfe') || isMostlyZero(1)) return new TextDecoder('utf-16le').decode(bytes);
  if (hasMark(bytes, '\xfe\xff') || isMostlyZero(0)) return new TextDecoder('utf-16be').decode(bytes);
  return decodeName(bytes);
}

function plainPath(text: string): string {
  const unquoted = text.trim().replace(/^"(.*)"$|^'(.*)'$/s, (_, double?: string, single?: string) => {
    return double?.replaceAll('""', '"') ?? single ?? '';
  });
  return unquoted.replaceAll('\\', '/');
}

/** The entries of a list: a path a line, or paths that each end in a zero byte, as from `find -print0`. */
export function parseList(path: string, bytes: Buffer): ListEntry[] {
  // Lists that were joined have a byte-order mark inside, and DOS tools end a file with Ctrl-Z.
  const text = decodeText(bytes).replace(/(^|[\r\n])\ufeff+/g, '$1');
  const body = text.endsWith('\x1a') ? text.slice(0, -1) : text;
  const lines = body.split(body.endsWith('\0') ? '\0' : /\r*\n|\r/);
  const entries = lines.flatMap((line, index) => {
    if (line.length > MAX_LINE_LENGTH || line.includes('\0')) {
      throw inputError(path, `line ${index + 1} is not a path; a list is a text file with one video or folder a line`);
    }
    const plain = plainPath(line);
    return plain === '' || /^\s*#(\s|$)/.test(line) ? [] : [{ line: index + 1, text: line, plain }];
  });
  if (entries.length === 0) throw inputError(path, 'the list names no video or folder');
  return entries;
}

/** Reads a list from a file, a pipe or standard input. */
export async function readList(path: string, signal: AbortSignal): Promise<ListEntry[]> {
  return parseList(path, await readBytes(path, signal));
}

/** What a spelling may mean: a relative path starts in the working folder, or in the list's. */
function placesOf(listPath: string, spelling: string): string[] {
  if (isAbsolute(spelling)) return [spelling];
  const here = spelling === STANDARD_INPUT ? `./${spelling}` : spelling;
  return dirname(listPath) === '.' ? [here] : [here, inFolder(dirname(listPath), spelling)];
}

/** The spellings to try, the literal one first: a legal name may have blanks, quotes and backslashes of its own. */
function spellingsOf({ text, plain }: ListEntry): string[] {
  return [...new Set([text, text.trim(), plain, plain.normalize('NFC'), plain.normalize('NFD')])];
}

/** Every path that a list may mean. */
export function* possiblePaths(listPath: string, entries: readonly ListEntry[]): Generator<string> {
  for (const entry of entries) yield* spellingsOf(entry).flatMap((spelling) => placesOf(listPath, spelling));
}

/** The file or folder that an entry means. If there is none, its plain path, so that opening it tells why. */
export function locate(listPath: string, entry: ListEntry): string {
  for (const spelling of spellingsOf(entry)) {
    const found = placesOf(listPath, spelling).filter((place) => identityOf(place) !== undefined);
    if (found.length === 2 && identityOf(found[0]) !== identityOf(found[1])) {
      throw inputError(listPath, `line ${entry.line} may mean ${found[0]} or ${found[1]}; make the path absolute`);
    }
    if (found.length > 0) return found[0];
  }
  if (hasRawBytes(entry.text)) {
    throw inputError(entry.plain, `no such file; line ${entry.line} is not UTF-8, so save the list as UTF-8`);
  }
  return entry.plain;
}
