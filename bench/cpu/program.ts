// Prints the milliseconds for a pair and its dense field in a process of its own: program.ts FOOTAGE WIDTH HEIGHT LEVEL
// GRID KIND. It loads little but the built package, since the size of the heap decides how V8 collects the fields.
import type { Grid, Level, Session } from '../../lib/index.js';
import { timed } from '../rounds.js';
import { readPairs, timePairs } from './footage.js';

/** `new session` counts its opening and its first pairs. The other kinds are timed once warm. */
export type ProgramKind = 'small heap' | 'new session' | 'large heap' | 'large heap, dense(target)';

const LAPS = 4;
/** Enough for a heap of over 8 MiB. Under that, V8 does not answer large arrays with a full collection. */
const OBJECTS = 100_000;
const { createSession }: typeof import('../../lib/index.js') = await import(
  new URL('../../dist/index.js', import.meta.url).href
);

const [path, width, height, level, grid, kind] = process.argv.slice(2);
const size = { width: Number(width), height: Number(height) };
const pairs = readPairs({ path, ...size });
const open = (): Promise<Session> =>
  createSession({ ...size, backend: 'cpu', level: level as Level, grid: Number(grid) as Grid });
const target = kind.endsWith('(target)') ? new Float32Array(2 * size.width * size.height) : undefined;
if (kind.startsWith('large heap')) {
  Object.assign(globalThis, { objects: Array.from({ length: OBJECTS }, (_, index) => ({ name: `object ${index}` })) });
}
gc?.();

await using session = await open();
await timePairs(session, pairs, LAPS, target);
if (kind === 'new session') {
  await session.close();
  console.log((await timed(async () => timePairs(await open(), pairs))) / pairs.length);
} else {
  console.log(await timePairs(session, pairs, LAPS, target));
}
