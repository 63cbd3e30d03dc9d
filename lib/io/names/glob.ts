import { ValidationError } from '../../errors.js';

const MAX_ALTERNATIVES = 256;
const TOKEN = /\[[!^]?\]?[^\]]*\]|./gsu;

function expandBraces(glob: string): string[] | undefined {
  let globs = [glob];
  const braces = /\{([^{}]*,[^{}]*)\}/;
  while (globs.length <= MAX_ALTERNATIVES) {
    if (!globs.some((item) => braces.test(item))) return globs;
    globs = globs.flatMap((item) =>
      (braces.exec(item)?.[1].split(',') ?? ['']).map((choice) => item.replace(braces, () => choice)),
    );
  }
  return undefined;
}

function tokenSource(token: string): string {
  if (token === '?') return '.';
  if (token.length < 3) return token.replace(/[$()+./[\\\]^{|}]/, '\\$&');
  const [, negation, members] = /^\[([!^]?)(.*)\]$/s.exec(token) ?? [];
  return `[${negation ? '^' : ''}${members.replace(/[[\\\]^]/g, '\\$&')}]`;
}

function toRegExp(glob: string): RegExp {
  const parts = [''];
  for (const token of glob.match(TOKEN) ?? []) {
    if (token === '*') parts.push('');
    else parts[parts.length - 1] += tokenSource(token);
  }
  // Each inner part takes its first place for good, as trying every place can take forever.
  const inner = parts.slice(1, -1).map((part, index) => `(?=(?<p${index}>.*?${part}))\\k<p${index}>`);
  return new RegExp(`^${parts[0]}${inner.join('')}${parts.length > 1 ? `.*${parts.at(-1)}` : ''}$`, 'isu');
}

/** A test of names against a pattern with `*`, `?`, `[a-z]` and `{a,b}`, in any letter case. */
export function globMatcher(glob: string): (name: string) => boolean {
  try {
    const patterns = expandBraces(glob)?.map(toRegExp);
    if (patterns) return (name) => patterns.some((pattern) => pattern.test(name));
  } catch {
    // A range such as [z-a] is refused below.
  }
  throw new ValidationError({ field: 'match', received: glob, allowed: 'a pattern for file names, such as "img_*"' });
}

function literal(text: string): string {
  return text.replace(/[*?[{]/g, '[$&]');
}

/** A pattern in which `wildcard` stands for each run of digits or letters that differs between the names. */
function patternOf(names: readonly string[], wildcard: (runs: string[]) => string): string {
  const split = names.map((name) => name.match(/\d+|\p{L}+|./gsu) ?? []);
  const isSame = (at: number): boolean => split.every((runs) => runs.at(at) === split[0].at(at));
  const [first] = split;
  if (split.every((runs) => runs.length === first.length)) {
    return first.map((run, at) => (isSame(at) ? literal(run) : wildcard(split.map((runs) => runs[at])))).join('');
  }
  const shortest = split.reduce((least, runs) => Math.min(least, runs.length), Infinity);
  let [start, end] = [0, 0];
  while (start < shortest && isSame(start)) start++;
  while (start + end < shortest && isSame(-1 - end)) end++;
  return `${literal(first.slice(0, start).join(''))}*${literal(first.slice(first.length - end).join(''))}`;
}

/** A pattern for `names` that leaves out the rest of `all`, where a simple one can. */
export function globFor(names: readonly string[], all: readonly string[]): string {
  const candidates = [
    patternOf(names, () => '*'),
    patternOf(names, (runs) => (runs.every((run) => run.length === runs[0].length) ? '?'.repeat(runs[0].length) : '*')),
    patternOf(names, (runs) => (runs.every((run) => /^\d/.test(run)) ? '*[0-9]' : '*')),
  ];
  return candidates.find((glob) => all.filter(globMatcher(glob)).length === names.length) ?? candidates[0];
}
