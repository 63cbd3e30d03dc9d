import { sortedSteps } from './columns.js';
import { stemOf } from './natural-order.js';
import { findSeries, type Series } from './series.js';

/** Names taken two by two, or why they cannot be. */
export type Pairing = { pairs: [first: string, second: string][]; strays: string[] } | { problem: string };

/** Labels that come first in time, though not in the alphabet. */
const EARLIER = /^[\W_]*(before|pre|prev|previous|start|old|ref|reference)$/;

/** Labels that mark one image of a pair. */
const HALF_OF_PAIR = /^[\W_]*([ab12]|1[01])$/;

/** Runs of digits or letters, each with the separators before it. */
function wordsOf(name: string): string[] {
  return (
    stemOf(name)
      .toLowerCase()
      .match(/[^\d\p{L}]*(?:\d+(?:\.\d+$)?|\p{L}+|$)/gu)
      ?.slice(0, -1) ?? []
  );
}

/** The places at which two names have different words. */
function differences(a: readonly string[], b: readonly string[]): number[] {
  return [...(a.length > b.length ? a : b).keys()].filter((at) => a[at] !== b[at]);
}

function oddOneOut(name: string): Pairing {
  return { problem: `${name} has no partner` };
}

/** Pairs a plain count, in which each image must be followed by the next number. */
function pairCounted({ names, columns }: Series): Pairing {
  const [lastWord, nextLastWord] = names.slice(0, 2).map((name) => wordsOf(name).at(-1) ?? '');
  if (lastWord === nextLastWord && HALF_OF_PAIR.test(lastWord)) return oddOneOut(names[0]);
  const pairs: [string, string][] = [];
  const counter = columns.findLast(({ values }) => values[0] !== values[1])?.values ?? [];
  const [stride] = sortedSteps(counter);
  for (let at = 0; at < names.length; at += 2) {
    if (at + 1 === names.length || counter[at + 1] - counter[at] >= 2n * stride) return oddOneOut(names[at]);
    pairs.push([names[at], names[at + 1]]);
  }
  return { pairs, strays: [] };
}

/** Pairs names that differ in one word, and share what comes before it with no third. */
function pairByScene(names: readonly string[], mayBeStray: (name: string) => boolean): Pairing {
  const words = names.map(wordsOf);
  const pairs: [string, string][] = [];
  const strays: string[] = [];
  for (let at = 0; at < names.length; at++) {
    const places = differences(words[at], words[at + 1] ?? words[at]);
    const isOfScene = (other: number): boolean =>
      words[other] !== undefined && (differences(words[at], words[other])[0] ?? Infinity) >= places[0];
    if (places.length === 1 && !isOfScene(at - 1) && !isOfScene(at + 2)) {
      const isReversed = EARLIER.test(words[at + 1][places[0]] ?? '');
      pairs.push(isReversed ? [names[at + 1], names[at]] : [names[at], names[at + 1]]);
      at++;
    } else if (mayBeStray(names[at])) {
      strays.push(names[at]);
    } else {
      const isCrowded = places.length > 0 && places[0] > 0 && isOfScene(at + 2);
      return isCrowded ? { problem: `${names.slice(at, at + 3).join(', ')} are of one scene` } : oddOneOut(names[at]);
    }
  }
  return { pairs, strays };
}

/** The one series, if the names are a plain count with no scenes. */
function asCount(names: string[]): Series | undefined {
  const { series, strays } = findSeries(names);
  if (series.length > 1 || strays.length > 0) return undefined;
  const [{ columns }] = series;
  const varying = columns.filter(({ values }) => values.some((value) => value !== values[0]));
  const hasLabels = new Set(names.map((name) => stemOf(name).replace(/[-\d.]+/g, ''))).size > 1;
  return varying.length === 1 && !hasLabels ? series[0] : undefined;
}

/** Takes image names two by two. They are given in natural order, and `unnumbered` may be left out. */
export function pairUp(names: string[], unnumbered: ReadonlySet<string>): Pairing {
  const count = asCount(names.filter((name) => !unnumbered.has(name)));
  if (!count) return pairByScene(names, (name) => unnumbered.has(name));
  const pairing = pairCounted(count);
  return 'pairs' in pairing ? { ...pairing, strays: [...unnumbered] } : pairing;
}
