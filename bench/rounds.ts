/** Takes one measurement, such as a time in milliseconds. */
export type Measure = () => number | Promise<number>;

/** The middle value. */
export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The milliseconds that `work` takes. */
export async function timed(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Measures the rivals in turn, round after round, so that a busy spell hits them alike. The first round is dropped. */
export async function alternate<Name extends string>(
  rivals: Record<Name, Measure>,
  rounds: number,
): Promise<Record<Name, number[]>> {
  const names = Object.keys(rivals) as Name[];
  const samples = Object.fromEntries(names.map((name) => [name, [] as number[]])) as Record<Name, number[]>;
  for (let round = 0; round <= rounds; round++) {
    for (const name of names) {
      const value = await rivals[name]();
      if (round > 0) samples[name].push(value);
    }
  }
  return samples;
}

/** The median of the round-by-round ratios. */
export function medianRatio(numerators: readonly number[], denominators: readonly number[]): number {
  return median(numerators.map((value, round) => value / denominators[round]));
}

/** Prints a Markdown table under a heading. */
export function printTable(title: string, header: readonly string[], rows: readonly (string | number)[][]): void {
  const lines = [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n### ${title}\n\n${lines.join('\n')}`);
}
