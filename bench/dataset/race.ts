import { alternate, median, medianRatio } from '../rounds.js';
import { type Command, timeCommand } from './commands.js';

const ROUNDS = Number(process.env.VKOF_BENCH_ROUNDS ?? 3);

/** Each command's milliseconds, round by round. */
export function race<Name extends string>(commands: Record<Name, Command>): Promise<Record<Name, number[]>> {
  const rivals = Object.entries<Command>(commands).map(([name, command]) => [name, () => timeCommand(command)]);
  return alternate(Object.fromEntries(rivals), ROUNDS);
}

/** Pairs a second. */
export function rate(pairs: number, times: readonly number[]): string {
  return ((1000 * pairs) / median(times)).toFixed(0);
}

/** How many times faster the second is. */
export function ratio(slower: readonly number[], faster: readonly number[]): string {
  return `${medianRatio(slower, faster).toFixed(2)}×`;
}
