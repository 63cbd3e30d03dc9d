import { countShapes, rewriteDatesAndTimes } from './dates.js';
import { groupBy, stemOf } from './natural-order.js';

/** A name as its numbers, and the text before, between and after them. */
export interface ParsedName {
  name: string;
  texts: string[];
  /** Each with whatever may be its sign, its fraction or its exponent. */
  numbers: string[];
}

const NUMBER = /((?:(?<!\d)[-+])?\d+(?:[.,]\d+)*(?:e[-+]\d\d?(?!\d))?)/;
const MIN_HASH_LENGTH = 4;
const HASH = '#';

/** What a name has in common with the others of its series. */
export function shapeOf({ texts }: ParsedName): string {
  return texts.join('\0');
}

/** Whether the words at one place in the names are hashes, whose digits mean nothing. */
function areHashes(words: readonly string[]): boolean {
  const [{ length }] = words;
  if (length < MIN_HASH_LENGTH || words.some((word) => word.length !== length)) return false;
  if (!words.some((word) => /\d/.test(word) && /[a-z]/.test(word))) return false;
  const countKinds = (kindOf: (word: string) => string): number => new Set(words.map(kindOf)).size;
  // A number with a letter after it, as in "001a", has its digits in the same places throughout.
  if (countKinds((word) => word.replace(/[a-z]/g, 'a').replace(/\d/g, '0')) === 1) return false;
  return words.every(isHex) || 2 * countKinds((word) => word.replace(/\d+/g, '0')) > new Set(words).size;
}

function isHex(word: string): boolean {
  return /^[\da-f]+$/.test(word);
}

/** What stands for each hash: nothing of it, unless it is really a counter in hexadecimal. */
function replaceHashes(words: readonly string[]): string[] {
  const values = words.map((word) => (isHex(word) ? Number.parseInt(word, 16) : Number.NaN));
  const isCounter = values.every((value) => Math.abs(value - values[0]) < 2 * values.length);
  return values.map((value) => (isCounter ? String(value) : HASH));
}

function withoutHashes(stems: string[]): string[] {
  if (countShapes(stems) === 1) return stems;
  const split = stems.map((stem) => stem.split(/([^a-z\d]+)/));
  for (const alike of groupBy(split, (parts) => parts.length)) {
    for (let at = 0; at < alike[0].length; at += 2) {
      const words = alike.map((parts) => parts[at]);
      if (areHashes(words)) for (const [index, word] of replaceHashes(words).entries()) alike[index][at] = word;
    }
  }
  return split.map((parts) => parts.join(''));
}

/** Parses the names of a folder's images. What a part of one name means is judged by all of them. */
export function parseNames(names: readonly string[]): ParsedName[] {
  const stems = names.map((name) => stemOf(name.toLowerCase()).replace(/\.ome$/, ''));
  return withoutHashes(rewriteDatesAndTimes(stems)).map((stem, index) => {
    const parts = stem.split(NUMBER);
    return {
      name: names[index],
      texts: parts.filter((_, at) => at % 2 === 0),
      numbers: parts.filter((_, at) => at % 2 === 1),
    };
  });
}
