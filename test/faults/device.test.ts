import { afterEach, expect, test } from 'vitest';
import { VulkanError } from '../../lib/index.js';
import { driver } from '../support/driver.js';
import {
  describeEach,
  expectNewSessionWorks,
  expectNothingLeft,
  expectTrueFlow,
  frames,
  GPUS,
  PAIR,
} from './subjects.js';

const LOST = { code: 'ERR_DEVICE_LOST', result: 'VK_ERROR_DEVICE_LOST' };

async function expectAllLost(pending: Promise<unknown>[]): Promise<void> {
  for (const outcome of await Promise.allSettled(pending)) {
    expect(outcome).toMatchObject({ status: 'rejected', reason: LOST });
    expect((outcome as PromiseRejectedResult).reason).toBeInstanceOf(VulkanError);
  }
}

describeEach(GPUS, (subject) => {
  const { open } = subject;
  afterEach(() => expectNothingLeft(subject));

  test('device loss rejects the pending work of every session', async () => {
    const sessions = [await open(), await open()];
    driver.hang();
    const pending = sessions.flatMap((session) => Array.from({ length: 10 }, () => session.compute(...PAIR)));
    setTimeout(() => driver.loseDevice(), 30);
    await expectAllLost(pending);
    await expectAllLost([sessions[0].compute(...PAIR)]);
    driver.resume();
    await Promise.all(sessions.map((session) => session.close()));
    await expectNewSessionWorks(subject);
  });

  test('a new session works while one on the lost device is still open', async () => {
    await using old = await open();
    driver.loseDevice();
    await expectAllLost([old.compute(...PAIR)]);
    await expectNewSessionWorks(subject);
  });

  test('a stream gives only true results before the loss, then the error', async () => {
    await using session = await open();
    driver.loseDevice(12);
    let count = 0;
    const consume = async () => {
      for await (const result of session.stream(frames(Infinity), { temporalHints: false })) {
        if (count++ % 2 === 0) expectTrueFlow(result);
      }
    };
    await expectAllLost([consume()]);
    expect(count).toBeGreaterThan(0);
    expect(count).toBeLessThanOrEqual(12);
  });

  test('a wait that comes back early is not a time-out', async () => {
    await using session = await open();
    driver.inject('vkWaitSemaphores', 'VK_TIMEOUT');
    expectTrueFlow(await session.compute(...PAIR));
    expect(driver.stats().pendingInjections).toBe(0);
  });
});
