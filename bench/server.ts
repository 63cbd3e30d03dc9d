// 200 computeFlow calls at once against one session doing the same pairs, on the CPU and on a simulated GPU.
// Each run is a process of its own, so that it starts cold and its peak memory is its own.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { scenePair } from '../lib/conformance/scenes.js';
import { type BackendName, computeFlow, createSession, type FlowResult, type Frame } from '../lib/index.js';
import { installDriver } from '../test/support/driver-control.js';
import { driverMissing } from '../test/support/driver-env.js';
import { median, medianRatio, printTable, timed } from './rounds.js';

const SIZE = { width: 584, height: 388 };
const CALLS = 200;
const DISTINCT_PAIRS = 4;
const ROUNDS = 5;
const ENGINE_MS = 1;
const TARGETS = { ratio: 1.2, stallMs: 20, megabytes: 150 };

interface Figures {
  milliseconds: number;
  stallMs: number;
  megabytes: number;
}

const WAYS = {
  async session(pairs: [Frame, Frame][], backend: BackendName): Promise<FlowResult[]> {
    await using session = await createSession({ ...SIZE, backend });
    return await Promise.all(pairs.map((pair) => session.compute(...pair)));
  },
  calls(pairs: [Frame, Frame][], backend: BackendName): Promise<FlowResult[]> {
    return Promise.all(pairs.map((pair) => computeFlow(...pair, { backend })));
  },
};

async function measure(way: keyof typeof WAYS, backend: BackendName): Promise<Figures> {
  if (backend !== 'cpu') installDriver('rtx4090', { timingMs: ENGINE_MS });
  const scenes = Array.from({ length: DISTINCT_PAIRS }, (_, seed) =>
    scenePair({ ...SIZE, seed, motion: { x: 3, y: -2 } }),
  );
  const pairs = Array.from({ length: CALLS }, (_, index) => scenes[index % scenes.length]);
  globalThis.gc?.();
  const before = process.memoryUsage.rss();
  let [lastTick, stallMs, peak] = [performance.now(), 0, before];
  const tick = (): void => {
    stallMs = Math.max(stallMs, performance.now() - lastTick);
    peak = Math.max(peak, process.memoryUsage.rss());
    lastTick = performance.now();
  };
  const timer = setInterval(tick, 1);
  const milliseconds = await timed(() => WAYS[way](pairs, backend));
  tick();
  clearInterval(timer);
  return { milliseconds, stallMs, megabytes: (peak - before) / 1e6 };
}

function compare(backend: BackendName): string[] {
  const run = (way: keyof typeof WAYS): Figures => {
    const command = [...process.execArgv, fileURLToPath(import.meta.url), '--run', way, backend];
    return JSON.parse(execFileSync(process.execPath, command, { encoding: 'utf8' }));
  };
  const rounds = Array.from({ length: ROUNDS }, () => ({ session: run('session'), calls: run('calls') }));
  const all = (way: keyof typeof WAYS, figure: keyof Figures): number[] => rounds.map((round) => round[way][figure]);
  const ratio = medianRatio(all('calls', 'milliseconds'), all('session', 'milliseconds'));
  const stallMs = Math.max(...all('calls', 'stallMs'));
  const megabytes = Math.max(...all('calls', 'megabytes'));
  const met = ratio <= TARGETS.ratio && stallMs <= TARGETS.stallMs && megabytes < TARGETS.megabytes;
  return [
    backend === 'cpu' ? 'CPU' : `simulated GPU, ${ENGINE_MS} ms a pair`,
    `${median(all('calls', 'milliseconds')).toFixed(0)} ms`,
    `${ratio.toFixed(2)}×`,
    `${median(all('calls', 'stallMs')).toFixed(1)} ms (${stallMs.toFixed(1)})`,
    `${megabytes.toFixed(0)} MB`,
    met ? 'yes' : 'NO',
  ];
}

const [mode, way, backend] = process.argv.slice(2);
if (mode === '--run') {
  console.log(JSON.stringify(await measure(way as keyof typeof WAYS, backend as BackendName)));
} else {
  if (driverMissing) console.error('GPU: skipped, as the test driver is not built');
  printTable(
    `${CALLS} computeFlow calls at once, ${SIZE.width}×${SIZE.height}, from a cold start`,
    [
      'back end',
      'time',
      '÷ one session',
      'longest stall (worst round)',
      'memory added',
      `within ${TARGETS.ratio}×, ${TARGETS.stallMs} ms and ${TARGETS.megabytes} MB`,
    ],
    (driverMissing ? (['cpu'] as const) : (['cpu', 'nvidia'] as const)).map(compare),
  );
}
