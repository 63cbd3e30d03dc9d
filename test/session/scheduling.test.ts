// A back end that finishes pairs only when told to shows the session's ordering and back-pressure exactly.
import { getEventListeners } from 'node:events';
import { setImmediate as turn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { checkSessionOptions } from '../../lib/session/options.js';
import { Session } from '../../lib/session/session.js';

const DEPTH = 3;
const frame = (id) => ({ width: 4, height: 4, data: new Uint8Array(16).fill(id) });
const pairOf = ({ forward }) => [...forward.vectors];

function openSession({ automatic = false } = {}) {
  const state = { started: [], finishers: [], loaded: 0, closed: 0 };
  const backend = {
    name: 'cpu',
    device: 'manual',
    depth: DEPTH,
    load({ data }) {
      state.loaded++;
      return { id: data[0], release: () => state.loaded-- };
    },
    async compute(first, second, { temporalHints }) {
      state.started.push([first.id, second.id, temporalHints]);
      if (!automatic) await new Promise((resolve) => state.finishers.push(resolve));
      return { forward: { vectors: Float32Array.of(first.id, second.id) } };
    },
    close: async () => void state.closed++,
  };
  const session = new Session({
    backend,
    reason: '',
    config: checkSessionOptions({ width: 4, height: 4, backend: 'cpu' }).config,
  });
  const finish = async (count = 1) => {
    for (let done = 0; done < count; done++) {
      await turn();
      state.finishers.shift()();
    }
    await turn();
  };
  return { session, state, finish, backend };
}

/** Frames 0, 1, 2… in one buffer, which is overwritten at each pull. */
function source(count, end = () => {}) {
  const log = { pulled: 0, closed: false };
  const reused = frame(0);
  async function* frames() {
    try {
      while (log.pulled < count) {
        reused.data.fill(log.pulled++);
        yield reused;
      }
      await end();
    } finally {
      log.closed = true;
    }
  }
  return { frames: frames(), log };
}

async function collect(stream, into = []) {
  for await (const result of stream) into.push(pairOf(result));
  return into;
}

describe('stream', () => {
  test.for([0, 1, 2, 20])('%i frames give one result fewer, in order, from a reused buffer', async (count) => {
    const { session, state } = openSession({ automatic: true });
    const expected = Array.from({ length: Math.max(count - 1, 0) }, (_, index) => [index, index + 1]);
    expect(await collect(session.stream(source(count).frames))).toEqual(expected);
    expect(state.loaded).toBe(0);
  });

  test('reads only as far ahead as the back end can use', async () => {
    const { session, state } = openSession({ automatic: true });
    const { frames, log } = source(100);
    const stream = session.stream(frames);
    await stream.next();
    await turn();
    expect(log.pulled).toBe(DEPTH + 2);
    await stream.return();
    expect([log.closed, log.pulled, state.loaded]).toEqual([true, DEPTH + 2, 0]);
  });

  test('gives a result without waiting for a live source, and can be left while the source stalls', async () => {
    const { session } = openSession({ automatic: true });
    const stream = session.stream(source(2, () => new Promise(() => {})).frames);
    expect(pairOf((await stream.next()).value)).toEqual([0, 1]);
    expect(await stream.return()).toEqual({ done: true, value: undefined });
  });

  test('gives the results that came before a failure of the source, or a bad frame', async () => {
    const { session, state } = openSession({ automatic: true });
    const [beforeFailure, beforeBadFrame] = [[], []];
    await expect(
      collect(session.stream(source(3, () => Promise.reject(new Error('cut'))).frames), beforeFailure),
    ).rejects.toThrow('cut');
    const resized = { width: 2, height: 8, data: new Uint8Array(16) };
    await expect(collect(session.stream([frame(0), frame(1), resized]), beforeBadFrame)).rejects.toThrow(
      /frames\[2\] must be 4×4/,
    );
    expect([beforeFailure.length, beforeBadFrame.length, state.loaded]).toEqual([2, 1, 0]);
  });

  test('has temporal hints from its second pair on, unless another call came between', async () => {
    const { session, state } = openSession({ automatic: true });
    await session.compute(frame(8), frame(9), { temporalHints: true });
    await session.compute(frame(8), frame(9), { temporalHints: true });
    await session.compute(frame(8), frame(9));
    async function* interrupted() {
      yield* [frame(0), frame(1), frame(2)];
      await session.compute(frame(8), frame(9));
      yield* [frame(3), frame(4)];
    }
    await collect(session.stream(interrupted()));
    await collect(session.stream([frame(0), frame(1), frame(2)], { temporalHints: false }));
    expect(state.started.map(([, , hints]) => Number(hints)).join('')).toBe('010' + '01001' + '00');
  });

  test('stops at an abort, with its reason', async () => {
    const { session, state, finish } = openSession();
    const [controller, { frames, log }] = [new AbortController(), source(100)];
    const collected = collect(session.stream(frames, { signal: controller.signal }));
    await turn();
    controller.abort('enough');
    await expect(collected).rejects.toBe('enough');
    await finish(DEPTH);
    expect([log.closed, state.loaded]).toEqual([true, 0]);
  });

  test('refuses what is not iterable', () => {
    expect(() => openSession().session.stream(frame(0))).toThrow(/iterable/);
  });
});

describe('compute', () => {
  test('calls wait their turn without copying their frames, and an aborted one never starts', async () => {
    const { session, state, finish } = openSession();
    const controller = new AbortController();
    const calls = [0, 1, 2, 3, 4].map((id) =>
      session.compute(frame(id), frame(9), id === 3 ? { signal: controller.signal } : {}),
    );
    expect(state.loaded).toBe(DEPTH * 2);
    controller.abort();
    await expect(calls[3]).rejects.toMatchObject({ name: 'AbortError' });
    await finish(4);
    expect(state.started.map(([id]) => id)).toEqual([0, 1, 2, 4]);
    expect([pairOf(await calls[4]), state.loaded]).toEqual([[4, 9], 0]);
  });

  test('any number of calls may share a signal, which is left with no listener', async () => {
    const { session } = openSession({ automatic: true });
    const { signal } = new AbortController();
    const calls = Array.from({ length: 20 }, () => session.compute(frame(0), frame(1), { signal }));
    expect(getEventListeners(signal, 'abort').length).toBe(1);
    await Promise.all(calls);
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });

  test('a frame that is transferred while it waits is refused', async () => {
    const { session, state, finish } = openSession();
    for (let id = 0; id < DEPTH; id++) session.compute(frame(id), frame(id));
    const second = frame(5);
    const refused = expect(session.compute(frame(4), second)).rejects.toMatchObject({
      field: 'second.data.length',
      received: 0,
    });
    structuredClone(second.data, { transfer: [second.data.buffer] });
    await finish(DEPTH);
    await refused;
    expect(state.loaded).toBe(0);
  });

  test('close lets accepted calls finish, and refuses new ones', async () => {
    const { session, state, finish } = openSession();
    const calls = [0, 1, 2, 3].map((id) => session.compute(frame(id), frame(id)));
    const closing = [session.close(), session.close()];
    await expect(session.compute(frame(0), frame(0))).rejects.toMatchObject({ code: 'ERR_SESSION_CLOSED' });
    await finish(3);
    expect(state.closed).toBe(0);
    await finish();
    await Promise.all([...calls, ...closing]);
    expect(state.closed).toBe(1);
  });
});

test('nothing keeps the back end of a closed session alive', async () => {
  setFlagsFromString('--expose-gc');
  const openAndClose = async () => {
    const { session, backend } = openSession();
    await session.close();
    return new WeakRef(backend);
  };
  const backend = await openAndClose();
  await turn();
  runInNewContext('gc')();
  expect(backend.deref()).toBeUndefined();
});
