// Runs the benchmarks, each in a process of its own: npm run bench -- [NAME...] [FOLDER OF PAIRS]
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const BENCHMARKS = ['gpu', 'cpu', 'dump', 'soak'];

const words = process.argv.slice(2);
const named = words.filter((word) => BENCHMARKS.includes(word));
const paths = words.filter((word) => !BENCHMARKS.includes(word));
if (paths.length > 1 || !paths.every((path) => existsSync(path))) {
  console.error(`usage: npm run bench -- [${BENCHMARKS.join('|')}]... [FOLDER OF PAIRS]`);
  process.exit(2);
}

for (const name of named.length > 0 ? named : BENCHMARKS) {
  const script = fileURLToPath(new URL(`${name}.ts`, import.meta.url));
  const { status } = spawnSync(process.execPath, ['--expose-gc', '--import', 'tsx', script, ...paths], {
    stdio: 'inherit',
  });
  if (status !== 0) process.exitCode = 1;
}
