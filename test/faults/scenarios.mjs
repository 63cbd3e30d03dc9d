// What must happen in a process of its own: node --expose-gc scenarios.mjs SCENARIO BACKEND. Each prints what it saw.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { showsMotion } from '../../dist/conformance/measure.js';
import { scenePair } from '../../dist/conformance/scenes.js';
import { computeFlow, createSession, FlowField, warp } from '../../dist/index.js';

const [scenario, backend] = process.argv.slice(2);
const size = { width: 192, height: 128 };
const motion = { x: 4, y: -2 };
const pair = scenePair({ ...size, motion });

const open = (settings) => createSession({ ...size, backend, ...settings });
const verdict = ({ forward }) => (showsMotion(forward, motion).found ? 'right' : 'wrong');
const inWorker = (name) => new Worker(new URL(import.meta.url), { argv: [name, backend] });
const control = (command, value = '') =>
  createRequire(import.meta.url)(process.env.DRIVER_CONTROL).control(command, value);
const say = (text) => (isMainThread ? console.log(text) : parentPort.postMessage(text));

async function collectGarbage() {
  for (let round = 0; round < 4; round++) {
    globalThis.gc();
    await sleep(5);
  }
}

async function computeOnce() {
  const session = await open();
  const result = verdict(await session.compute(...pair));
  await session.close();
  return result;
}

/** Resolves once the engine is busy, and keeps it so. */
async function startEndlessWork() {
  const session = await open({ grid: 1, level: 'slow' });
  const repeat = async () => {
    for (;;) await warp(pair[1], (await session.compute(...pair)).forward);
  };
  await session.compute(...pair);
  for (let lane = 0; lane < 6; lane++) repeat();
}

async function runWorker(name) {
  const worker = inWorker(name);
  const [[message], [status]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
  return status === 0 ? message : `status ${status}`;
}

const scenarios = {
  compute: async () => say(await computeOnce()),

  async idle() {
    globalThis.kept = await open();
    say(verdict(await globalThis.kept.compute(...pair)));
  },

  async queuedCalls() {
    const results = await Promise.all(Array.from({ length: 8 }, () => computeFlow(...pair, { backend })));
    say([...new Set(results.map(verdict))].join());
  },

  async unused() {
    globalThis.kept = await open();
    say('open');
  },

  async collectedInFlight() {
    const pending = await open({ grid: 1, level: 'slow' }).then((session) =>
      Array.from({ length: 8 }, () => session.compute(...pair)),
    );
    await collectGarbage();
    const verdicts = new Set((await Promise.all(pending)).map(verdict));
    await collectGarbage();
    say([...verdicts].join());
  },

  // Asks the driver itself, since the clean-up at exit would hide a session that was never collected.
  async collectedWhenIdle() {
    const kept = await open();
    const before = control('liveObjects');
    await open().then((session) => session.compute(...pair));
    await collectGarbage();
    say(control('liveObjects') === before ? 'freed' : `${before} became ${control('liveObjects')}`);
    await kept.close();
  },

  async exitMidJob() {
    await startEndlessWork();
    say('busy');
    process.exit(7);
  },

  async denseAtExit() {
    const field = new FlowField({ width: 200, height: 100, grid: 4, vectors: new Float32Array(40_000).fill(3) });
    const isRight = () => field.dense().vectors.every((value) => value === 3);
    await computeOnce();
    const before = isRight();
    process.on('exit', () => say(before && isRight() ? 'right' : 'wrong'));
  },

  async exitMidOpen() {
    open();
    say('opening');
    setImmediate(() => process.exit(7));
  },

  async throwMidJob() {
    await startEndlessWork();
    say('busy');
    throw new Error('a bug of the caller');
  },

  async endless() {
    await startEndlessWork();
    say('busy');
  },

  async terminateMidJob() {
    for (let round = 0; round < 3; round++) {
      const worker = inWorker('endless');
      await once(worker, 'message');
      await sleep(3 * round);
      await worker.terminate();
    }
    say(await computeOnce());
  },

  async terminateBesideSession() {
    const session = await open();
    const worker = inWorker('endless');
    await once(worker, 'message');
    const [result] = await Promise.all([session.compute(...pair), worker.terminate()]);
    say(`${verdict(result)} ${verdict(await session.compute(...pair))}`);
    await session.close();
  },

  async exitWithBusyWorker() {
    await once(inWorker('endless'), 'message');
    say('busy');
    process.exit(7);
  },

  async onlyInWorkers() {
    const together = await Promise.all(['compute', 'idle', 'compute'].map(runWorker));
    say([...together, await runWorker('idle'), await runWorker('compute')].join(' '));
  },

  async hung() {
    const session = await open({ timeout: 100 });
    say(await session.compute(...pair).catch((error) => error.code));
    await session.close();
  },

  async hungThenRecovered() {
    const session = await open({ timeout: 100 });
    const codeOf = (pending) => pending.then(verdict, (error) => error.code);
    const codes = await Promise.all(Array.from({ length: 10 }, () => codeOf(session.compute(pair[1], pair[0]))));
    control('HANG_AFTER');
    // The work that timed out now finishes, and must not pass for this pair's.
    codes.push(await codeOf(session.compute(...pair)));
    await session.close();
    say(`${[...new Set(codes)]} ${await computeOnce()}`);
  },

  // What a hung device holds is freed when the next one is created, if its work has ended by then.
  async hungThenFreed() {
    const session = await open({ timeout: 100 });
    await session.compute(...pair).catch((error) => say(error.code));
    await session.close();
    control('HANG_AFTER');
    while (JSON.parse(control('stats')).downloads === 0) await sleep(10);
    await sleep(200);
    await computeOnce();
    say(`${JSON.parse(control('liveObjects')).VkDevice} device`);
  },

  async hungAtExit() {
    (await open()).compute(...pair);
    await sleep(50);
    say('waiting');
    process.exit(7);
  },

  async hungInWorker() {
    const worker = inWorker('waitForever');
    await once(worker, 'message');
    await worker.terminate();
    say('terminated');
  },

  async stalledInWorker() {
    const session = await open();
    await scenarios.hungInWorker();
    control('HANG_AFTER');
    say(verdict(await session.compute(...pair)));
    await session.close();
  },

  async waitForever() {
    (await open()).compute(...pair);
    await sleep(50);
    say('waiting');
  },
};

await scenarios[scenario]();
