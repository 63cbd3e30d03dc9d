import { afterEach, expect, test } from 'vitest';
import type { FlowResult } from '../../lib/index.js';
import { driver } from '../support/driver.js';
import { ALL, describeEach, drain, expectNothingLeft, expectTrueFlow, frames, PAIR } from './subjects.js';

const CLOSED = { code: 'ERR_SESSION_CLOSED' };

function copyOfPair() {
  return PAIR.map((frame) => ({ ...frame, data: frame.data.slice() })) as typeof PAIR;
}

function transferAway(pair: typeof PAIR): void {
  for (const { data } of pair) structuredClone(data.buffer, { transfer: [data.buffer as ArrayBuffer] });
}

describeEach(ALL, (subject) => {
  const { open, profile } = subject;
  const holdEngine = () => profile && driver.hang();
  const releaseEngine = () => profile && driver.resume();
  afterEach(() => expectNothingLeft(subject));

  test('closing twice is harmless, and a closed session refuses work', async () => {
    const session = await open();
    expectTrueFlow(await session.compute(...PAIR));
    await Promise.all([session.close(), session.close()]);
    await session.close();
    await expect(session.compute(...PAIR)).rejects.toMatchObject(CLOSED);
    expect(() => session.stream(PAIR)).toThrow(expect.objectContaining(CLOSED));
  });

  test('close lets work in flight and in line finish', async () => {
    const session = await open();
    holdEngine();
    const pending = Array.from({ length: 12 }, () => session.compute(...PAIR));
    const closed = session.close();
    setTimeout(releaseEngine, 30);
    await closed;
    (await Promise.all(pending)).forEach(expectTrueFlow);
  });

  test('close ends a stream that is under way', async () => {
    const session = await open();
    const results = session.stream(frames(Infinity));
    expectTrueFlow((await results.next()).value as FlowResult);
    await session.close();
    await expect(drain(results)).rejects.toMatchObject(CLOSED);
  });

  test('close does not wait for a stream that nobody reads any more', async () => {
    const session = await open();
    expectTrueFlow((await session.stream(frames(Infinity)).next()).value as FlowResult);
    await session.close();
  });

  test('an abort rejects at once, and the session works on', async () => {
    await using session = await open();
    const controller = new AbortController();
    holdEngine();
    const pending = Array.from({ length: 10 }, () => session.compute(...PAIR, { signal: controller.signal }));
    const reason = new Error('enough');
    controller.abort(reason);
    expect(await Promise.allSettled(pending)).toEqual(pending.map(() => ({ status: 'rejected', reason })));
    releaseEngine();
    expectTrueFlow(await session.compute(...PAIR));
  });

  test('streams that are aborted or left, again and again, use up nothing', async () => {
    await using session = await open();
    for (let round = 0; round < 12; round++) {
      const controller = new AbortController();
      const aborted = session.stream(frames(Infinity), { signal: controller.signal });
      await aborted.next();
      controller.abort();
      await expect(drain(aborted)).rejects.toMatchObject({ name: 'AbortError' });
      for await (const _ of session.stream(frames(Infinity))) break;
    }
    expectTrueFlow(await session.compute(...PAIR));
  });

  test("a frame's buffer may be transferred mid-call", async () => {
    await using session = await open();
    holdEngine();
    const pairs = Array.from({ length: 12 }, copyOfPair);
    const pending = pairs.map((pair) => session.compute(...pair));
    pairs.forEach(transferAway);
    releaseEngine();
    const outcomes = await Promise.allSettled(pending);
    // Those that had started have their own copy; those that were still in line are refused.
    expect(outcomes[0].status).toBe('fulfilled');
    expect(outcomes[11].status).toBe('rejected');
    for (const outcome of outcomes) {
      if (outcome.status === 'fulfilled') expectTrueFlow(outcome.value);
      else expect(outcome.reason).toMatchObject({ code: 'ERR_VALIDATION' });
    }
    expectTrueFlow(await session.compute(...PAIR));
  });

  test('a stream has its own copy of each frame before it pulls the next', async () => {
    await using session = await open();
    function* vanishing() {
      for (const frame of copyOfPair()) {
        yield frame;
        frame.data.fill(0);
        transferAway([frame] as never);
      }
    }
    expectTrueFlow((await drain(session.stream(vanishing())))[0]);
  });

  test('50 sessions run at once, on one VkDevice', async () => {
    const sessions = await Promise.all(Array.from({ length: 50 }, () => open()));
    (await Promise.all(sessions.map((session) => session.compute(...PAIR)))).forEach(expectTrueFlow);
    if (profile) expect(driver.liveObjects().VkDevice).toBe(1);
    await Promise.all(sessions.map((session) => session.close()));
  });

  test('sessions may open while others close', async () => {
    const cycle = async () => {
      for (let round = 0; round < 4; round++) {
        await using session = await open();
        expectTrueFlow(await session.compute(...PAIR));
      }
    };
    await Promise.all([cycle(), cycle(), cycle()]);
  });
});
