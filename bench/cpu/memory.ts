// Prints the peak memory in bytes that one session and one dense field add to a process: memory.ts FILE WIDTH HEIGHT
import { readFileSync } from 'node:fs';
import { computeFlow, createSession } from '../../lib/index.js';
import { readPairs } from './footage.js';

const [path, width, height] = process.argv.slice(2);
const [pair] = readPairs({ path, width: Number(width), height: Number(height) });
const pixel = { width: 1, height: 1, data: new Uint8Array(1) };
await computeFlow(pixel, pixel, { backend: 'cpu' });

const before = process.memoryUsage.rss();
await using session = await createSession({ width: pair[0].width, height: pair[0].height, backend: 'cpu' });
(await session.compute(...pair)).forward.dense();
// The peak that getrusage reports would include the parent's.
const kibibytes = /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1];
console.log(Number(kibibytes) * 1024 - before);
