// Runs the benchmarks, each in a process of its own: npm run bench -- [NAME...] [FOLDER OF PAIRS]
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const BENCHMARKS = ['gpu', 'cpu', 'dataset', 'server', 'soak'];

/** The ticks so far that a virtual machine's host gave to others, and all ticks. Only Linux tells. */
function processorTicks(): [stolen: number, all: number] {
  if (!existsSync('/proc/stat')) return [0, 0];
  const ticks = readFileSync('/proc/stat', 'utf8').split(/\s+/, 9).slice(1).map(Number);
  return [ticks[7], ticks.reduce((sum, count) => sum + count)];
}

const words = process.argv.slice(2);
const named = words.filter((word) => BENCHMARKS.includes(word));
const paths = words.filter((word) => !BENCHMARKS.includes(word));
if (paths.length > 1 || !paths.every((path) => existsSync(path))) {
  console.error(`usage: npm run bench -- [${BENCHMARKS.join('|')}]... [FOLDER OF PAIRS]`);
  process.exit(2);
}

for (const name of named.length > 0 ? named : BENCHMARKS) {
  const script = fileURLToPath(new URL(`${name}.ts`, import.meta.url));
  const before = processorTicks();
  const { status } = spawnSync(process.execPath, ['--expose-gc', '--import', 'tsx', script, ...paths], {
    stdio: 'inherit',
  });
  const [stolen, all] = processorTicks().map((ticks, index) => ticks - before[index]);
  if (all > 0) console.log(`\nSteal time during the ${name} benchmark: ${((100 * stolen) / all).toFixed(1)}%`);
  if (status !== 0) process.exitCode = 1;
}
