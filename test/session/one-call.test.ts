// computeFlow and streamFlow, which bring their own sessions.
import { setTimeout as sleep, setImmediate as turn } from 'node:timers/promises';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { chooseBackend } from '../../lib/backends/choose.js';
import { scenePair } from '../../lib/conformance/scenes.js';
import { usableCores } from '../../lib/cores.js';
import { computeFlow, createSession, streamFlow } from '../../lib/index.js';
import { sessionCache } from '../../lib/session/session-cache.js';
import { describeEach, drain, expectNothingLeft, expectTrueFlow, frames, GPUS, PAIR } from '../faults/subjects.js';
import { driver } from '../support/driver.js';

vi.mock('../../lib/backends/choose.js', { spy: true });

const CPU = { backend: 'cpu' };
const blank = (width, height = 8) => ({ width, height, data: new Uint8Array(width * height) });
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

beforeEach(async () => {
  await sessionCache.closeIdle();
  chooseBackend.mockReset();
});

/** Serves every later session with a back end whose pairs end only when told to. */
function useManualBackend() {
  const state = { open: 0, mostOpen: 0, started: [], finishers: [] };
  chooseBackend.mockImplementation(async (_, config) => {
    state.mostOpen = Math.max(state.mostOpen, ++state.open);
    const compute = async () => {
      state.started.push(config.width);
      await new Promise((resolve) => state.finishers.push(resolve));
      return { forward: { vectors: new Float32Array(Math.ceil(config.width / 4) * Math.ceil(config.height / 4) * 2) } };
    };
    const load = () => ({ release() {} });
    return {
      config,
      reason: '',
      backend: { name: 'nvidia', depth: 2, load, compute, close: async () => state.open-- },
    };
  });
  /** Ends pairs as they start, until `work` has settled. */
  const finishUntil = async (work) => {
    const timer = setInterval(() => state.finishers.splice(0).map((finish) => finish()));
    return work.finally(() => clearInterval(timer));
  };
  return { state, finishUntil };
}

describe('computeFlow', () => {
  test('calls at once and in turn share a few sessions, and each gets what a fresh session gives', async () => {
    const pairs = times(3, (x) => scenePair({ width: 64, height: 48, motion: { x: 3 * x - 3, y: 1 } }));
    const expected = [];
    for (const pair of pairs) {
      await using session = await createSession({ ...CPU, width: 64, height: 48 });
      expected.push((await session.compute(...pair)).forward.vectors);
    }
    chooseBackend.mockClear();
    const call = (index) => computeFlow(...pairs[index % 3], { ...CPU, temporalHints: true });
    const results = [...(await Promise.all(times(60, call))), await call(0), await call(1)];
    expect(results.map(({ forward }) => forward.vectors)).toEqual(times(62, (index) => expected[index % 3]));
    expect(chooseBackend.mock.calls.length).toBeLessThanOrEqual(usableCores());
  });

  test('calls of many sizes keep only a few sessions open, which close when idle', async () => {
    const { state, finishUntil } = useManualBackend();
    const calls = times(400, (index) => computeFlow(blank(1 + (index % 200)), blank(1 + (index % 200))));
    expect((await finishUntil(Promise.all(calls))).map(({ forward }) => forward.frameWidth)).toEqual(
      times(400, (at) => 1 + (at % 200)),
    );
    expect(state.mostOpen).toBeLessThanOrEqual(usableCores() + 4);
    await vi.waitFor(() => expect(state.open).toBe(0), 10_000);
  });

  test('large frames get two sessions, and steady calls of two sizes do not starve a third', async () => {
    const { state, finishUntil } = useManualBackend();
    const [a, b, c] = [2001, 2002, 2003].map((width) => blank(width, 2000));
    const call = (frame) => computeFlow(frame, frame, { threads: 256 });
    const repeat = async (frame) => {
      for (let round = 0; round < 10; round++) await call(frame);
    };
    const calls = [...times(3, () => repeat(a)), ...times(3, () => repeat(b)), call(c)];
    await finishUntil(Promise.all(calls));
    expect(state.mostOpen).toBe(2);
    expect(state.started.indexOf(2003)).toBeLessThan(12);
  });

  test('an abort rejects running and waiting calls at once, and those that waited never start', async () => {
    const { state, finishUntil } = useManualBackend();
    const controller = new AbortController();
    const calls = times(5, () => computeFlow(blank(8), blank(8), { signal: controller.signal }));
    const other = computeFlow(blank(8), blank(8));
    await vi.waitFor(() => expect(state.started.length).toBe(2), { interval: 1 });
    controller.abort('enough');
    expect(await Promise.allSettled(calls)).toEqual(times(5, () => ({ status: 'rejected', reason: 'enough' })));
    await finishUntil(other);
    expect(state.started.length).toBe(3);
  });

  test('a session that cannot open rejects its calls, and is tried again', async () => {
    chooseBackend.mockRejectedValueOnce(new Error('not now'));
    const outcomes = await Promise.allSettled(times(2, () => computeFlow(...PAIR, CPU)));
    expect(outcomes.map(({ reason }) => reason.message)).toEqual(['not now', 'not now']);
    expectTrueFlow(await computeFlow(...PAIR, CPU));
  });
});

describeEach(GPUS.slice(0, 2), (subject) => {
  const options = { backend: subject.backend };
  afterEach(() => expectNothingLeft(subject));

  test('computeFlow calls share one session', async () => {
    (await Promise.all(times(12, () => computeFlow(...PAIR, options)))).forEach(expectTrueFlow);
    expectTrueFlow(await computeFlow(...PAIR, options));
    expect(chooseBackend).toHaveBeenCalledOnce();
  });

  test('a lost device fails only the computeFlow calls that were running', async () => {
    driver.loseDevice(0);
    const outcomes = await Promise.allSettled(times(12, () => computeFlow(...PAIR, options)));
    expect(outcomes[0].reason).toMatchObject({ code: 'ERR_DEVICE_LOST' });
    expectTrueFlow(outcomes[11].value);
  });
});

describe('streamFlow', () => {
  test("gives a session's results, with their origin and the frames' own index and time", async () => {
    const timed = [...frames(3)].map((frame, place) => ({ ...frame, index: 10 + 5 * place, time: place / 2 }));
    await using session = await createSession({ ...CPU, width: PAIR[0].width, height: PAIR[0].height, grid: 8 });
    const expected = await drain(session.stream(timed));
    const results = await drain(streamFlow(timed, { ...CPU, grid: 8 }));
    expect(results).toEqual(
      expected.map((result) => ({ ...result, ...CPU, device: session.device, reason: session.reason })),
    );
    expect(results[1]).toMatchObject({ first: { index: 15, time: 0.5 }, second: { index: 20, time: 1 } });
  });

  test('numbers frames that have no index by their places', async () => {
    const positions = (await drain(streamFlow(frames(3), CPU))).map(({ first, second }) => [first, second]);
    expect(positions).toStrictEqual(times(2, (index) => [{ index }, { index: index + 1 }]));
  });

  test('gives nothing for fewer than two frames, and refuses a wrong argument at once', async () => {
    expect([await drain(streamFlow([], CPU)), await drain(streamFlow(frames(1), CPU))]).toEqual([[], []]);
    expect(() => streamFlow([], { grid: 3 })).toThrow(/grid must be/);
    expect(() => streamFlow([], { width: 8 })).toThrow(/options.width/);
    expect(() => streamFlow(PAIR[0])).toThrow(/iterable/);
    await expect(drain(streamFlow([null]))).rejects.toThrow(/frames\[0\] must be an object/);
  });

  test.for(['return', 'abort', 'failure to open'])('closes its source and its session after a %s', async (end) => {
    const { state, finishUntil } = useManualBackend();
    const [controller, source] = [new AbortController(), frames(Infinity)];
    if (end === 'failure to open') chooseBackend.mockRejectedValueOnce(end);
    const results = streamFlow(source, { signal: controller.signal });
    const outcome = results.next().then(
      () => results.return().then(() => 'return'),
      (reason) => reason,
    );
    await turn();
    if (end === 'abort') controller.abort(end);
    expect(await (end === 'return' ? finishUntil(outcome) : outcome)).toBe(end);
    expect(source.next().done).toBe(true);
    await finishUntil(vi.waitFor(() => expect(state.open).toBe(0), { interval: 1 }));
  });
});

describe('the event loop turns', () => {
  /** Holds the thread for longer than a pair takes, so that the next result is ready at once. */
  const useResult = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);

  test('between any two results of a stream', async () => {
    let timerFired = true;
    for await (const _ of streamFlow(
      times(12, () => blank(8)),
      CPU,
    )) {
      expect(timerFired).toBe(true);
      timerFired = false;
      void sleep(1).then(() => (timerFired = true));
      useResult();
    }
  });

  test('between the batches of overlapping calls', async () => {
    await using session = await createSession({ ...CPU, width: 8, height: 8 });
    let [sinceTimer, most] = [0, 0];
    const timer = setInterval(() => (sinceTimer = 0), 1);
    const repeat = async () => {
      for (let round = 0; round < 10; round++) {
        await session.compute(blank(8), blank(8));
        most = Math.max(most, ++sinceTimer);
        useResult();
      }
    };
    await Promise.all(times(3, repeat));
    clearInterval(timer);
    expect(most).toBeLessThanOrEqual(2);
  });
});
