import { statSync } from 'node:fs';
import { addAbortSignal, type Readable } from 'node:stream';
import { inputError, reading } from '../../io/file-errors.js';
import { openPipe } from '../../io/frames/open-clip.js';
import { hasMark, withInputFile } from '../../io/input-file.js';
import { decodeName, systemPath } from '../../io/paths.js';
import { STANDARD_INPUT } from './guard.js';

const MAX_LIST_BYTES = 2 ** 28;
const MAX_LINE_LENGTH = 32768;

/** A line of a list that is neither blank nor a comment. */
export interface ListLine {
  /** Counted from 1. */
  line: number;
  text: string;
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

/** A list's text, however it was saved. */
export function listText(bytes: Buffer): string {
  // Lists that were joined have a byte-order mark inside, and DOS tools end a file with Ctrl-Z.
  const text = decodeText(bytes).replace(/(^|[\r\n])\ufeff+/g, '$1');
  return text.endsWith('\x1a') ? text.slice(0, -1) : text;
}

/** Reads a list's text from a file, a pipe or standard input. */
export async function readListText(path: string, signal: AbortSignal): Promise<string> {
  return listText(await readBytes(path, signal));
}

/** The lines of a list, or its paths if each ends in a zero byte, as from `find -print0`. */
export function listLines(path: string, body: string): ListLine[] {
  const lines = body.split(body.endsWith('\0') ? '\0' : /\r*\n|\r/).flatMap((text, index) => {
    if (text.length > MAX_LINE_LENGTH || text.includes('\0')) {
      throw inputError(path, `line ${index + 1} is not a path; a list is a text file with one video or folder a line`);
    }
    return /^\s*(#(\s|$)|(""|'')?\s*$)/.test(text) ? [] : [{ line: index + 1, text }];
  });
  if (lines.length === 0) throw inputError(path, 'the list names no video or folder');
  return lines;
}
