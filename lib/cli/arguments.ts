import { readFileSync } from 'node:fs';
import { decodeName } from '../io/paths.js';

/** The user's arguments. Node replaces bytes that are not UTF-8, so on Linux such file names are read again. */
export function commandLineArguments(): string[] {
  const decoded = process.argv.slice(2);
  if (!decoded.some((argument) => argument.includes('\ufffd'))) return decoded;
  try {
    const all = readFileSync('/proc/self/cmdline', 'latin1').split('\0').slice(0, -1);
    const raw = all.slice(-decoded.length).map((argument) => Buffer.from(argument, 'latin1'));
    return decoded.every((argument, index) => raw[index].toString() === argument) ? raw.map(decodeName) : decoded;
  } catch {
    return decoded;
  }
}
