/** A file's name without its extension. */
export function stemOf(name: string): string {
  return name.slice(0, name.lastIndexOf('.'));
}

/** Sorts as people count, in any locale: 2 before 10, whatever the padding and the letter case. */
export function sortNaturally(names: readonly string[]): string[] {
  const keyed = names.map((name) => {
    // No name has more than 255 digits, so one character gives a number's length.
    const key = stemOf(name)
      .toLowerCase()
      .replace(/0*(\d+)/g, (_, digits: string) => `0${String.fromCharCode(digits.length)}${digits}`);
    return { name, key: `${key}\0${name}` };
  });
  return keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ name }) => name);
}

/** Items with the same key, in the order in which the keys first appear. */
export function groupBy<T>(items: readonly T[], keyOf: (item: T, index: number) => unknown): T[][] {
  const groups = new Map<unknown, T[]>();
  for (const [index, item] of items.entries()) {
    const key = keyOf(item, index);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}
