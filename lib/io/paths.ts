import { isUtf8 } from 'node:buffer';
import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ValidationError } from '../errors.js';

/** A file's path, or its `file:` URL. */
export type FilePath = string | URL;

// A name on Unix is any bytes. A byte that is not UTF-8 travels in a string as the lone surrogate U+DC00 + byte.
const RAW_BYTE = /([\udc80-\udcff])/u;
const RAW_BYTE_BASE = 0xdc00;

/** Refuses anything but a path or a `file:` URL. */
export function expectPath(field: string, path: FilePath): string {
  if (path instanceof URL && path.protocol === 'file:') return fileURLToPath(path);
  if (typeof path === 'string' && path !== '' && !path.includes('\0')) return path;
  throw new ValidationError({ field, received: path, allowed: 'a path or a file: URL' });
}

/** Decodes a name so that {@link systemPath} gives the same bytes back, whether or not they are UTF-8. */
export function decodeName(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString('latin1').replace(/[\x80-\xff]+/g, (run) => decodeRun(Buffer.from(run, 'latin1')));
}

function decodeRun(bytes: Buffer): string {
  let text = '';
  for (let at = 0; at < bytes.length; ) {
    const length = [2, 3, 4].find((count) => isUtf8(bytes.subarray(at, at + count)));
    text += length ? bytes.toString('utf8', at, at + length) : String.fromCharCode(RAW_BYTE_BASE + bytes[at]);
    at += length ?? 1;
  }
  return text;
}

/** Whether a path holds bytes that are not UTF-8. */
export function hasRawBytes(path: string): boolean {
  return process.platform !== 'win32' && RAW_BYTE.test(path);
}

/** A path as `node:fs` needs it. */
export function systemPath(path: string): string | Buffer {
  return hasRawBytes(path) ? encodeName(path) : path;
}

/** The bytes from which {@link decodeName} made a name. */
export function encodeName(name: string): Buffer {
  const parts = name.split(RAW_BYTE);
  return Buffer.concat(
    parts.map((part, index) => (index % 2 ? Buffer.of(part.charCodeAt(0) - RAW_BYTE_BASE) : Buffer.from(part))),
  );
}

/** Text from outside, made safe for a terminal: control characters and raw bytes become `\xNN`. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\udc80-\udcff]/gu,
    (character) => `\\x${(character.charCodeAt(0) & 0xff).toString(16).padStart(2, '0')}`,
  );
}

/** The path of an entry in a folder. `path.join` would fold away "link/..", which may then be another folder. */
export function inFolder(folder: string, name: string): string {
  return folder.endsWith(sep) || folder.endsWith('/') ? folder + name : folder + sep + name;
}
