import { dirname, isAbsolute } from 'node:path';
import { inputError } from '../../io/file-errors.js';
import { encodeName, hasRawBytes, inFolder } from '../../io/paths.js';
import { identityOf, STANDARD_INPUT } from './guard.js';

/** Text with the bytes that were not UTF-8 read as Windows-1252, in which Excel saves Western European text. */
export function fromWindows1252(text: string): string {
  // Without `stream`, some versions of Node.js decode it as Latin-1.
  return !/[\udc80-\udcff]/u.test(text)
    ? text
    : new TextDecoder('windows-1252').decode(encodeName(text), { stream: true });
}

/** A path without the blanks, quotes and backslashes that may have come with it. */
export function plainPath(text: string): string {
  const unquoted = text.trim().replace(/^"(.*)"$|^'(.*)'$/s, (_, double?: string, single?: string) => {
    return double?.replaceAll('""', '"') ?? single ?? '';
  });
  return unquoted.replaceAll('\\', '/');
}

/** The spellings to try, the literal one first: a legal name may have blanks, quotes and backslashes of its own. */
function spellingsOf(text: string): string[] {
  const plain = plainPath(text);
  const unicode = fromWindows1252(plain);
  return [...new Set([text, text.trim(), plain, unicode, unicode.normalize('NFC'), unicode.normalize('NFD')])];
}

/** Finds the files that a list's paths mean. */
export class Locator {
  /** With no `root`, a relative path starts in the working folder or in the list's. */
  constructor(
    readonly listPath: string,
    private readonly root?: string,
  ) {}

  /** Every path that a text may mean. */
  placesOf(text: string): string[] {
    return spellingsOf(text).flatMap((spelling) => this.placesOfSpelling(spelling));
  }

  /** Whether a text names a file or a folder. */
  exists(text: string): boolean {
    return text.trim() !== '' && this.placesOf(text).some((place) => identityOf(place) !== undefined);
  }

  /** The file or folder that a text means. If there is none, its plain path, so that opening it tells why. */
  locate(text: string, line: number): string {
    if (plainPath(text) === '') throw inputError(this.listPath, `line ${line} has no path`);
    for (const spelling of spellingsOf(text)) {
      const found = this.placesOfSpelling(spelling).filter((place) => identityOf(place) !== undefined);
      if (found.length === 2 && identityOf(found[0]) !== identityOf(found[1])) {
        const remedy = 'make the path absolute, or give --root';
        throw inputError(this.listPath, `line ${line} may mean ${found[0]} or ${found[1]}; ${remedy}`);
      }
      if (found.length > 0) return found[0];
    }
    if (hasRawBytes(text)) {
      throw inputError(plainPath(text), `no such file; line ${line} is not UTF-8, so save the list as UTF-8`);
    }
    return this.placesOfSpelling(plainPath(text))[0];
  }

  private placesOfSpelling(spelling: string): string[] {
    if (isAbsolute(spelling)) return [spelling];
    if (this.root !== undefined) return [inFolder(this.root, spelling)];
    const here = spelling === STANDARD_INPUT ? `./${spelling}` : spelling;
    const listFolder = dirname(this.listPath);
    return listFolder === '.' ? [here] : [here, inFolder(listFolder, spelling)];
  }
}
