import { readdirSync, readFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { createSession } from '../../lib/index.js';

const [SCHED_OTHER, SCHED_BATCH] = [0, 3];
const threads = () => readdirSync('/proc/self/task');
// The 41st field of stat; the fields after the name start at the third.
const policyOf = (thread) =>
  Number(readFileSync(`/proc/self/task/${thread}/stat`, 'utf8').split(') ')[1].split(' ')[38]);
const scheduledAsUsual = process.platform === 'linux' && policyOf(process.pid) === SCHED_OTHER;

it.skipIf(!scheduledAsUsual)("a session's threads do not preempt the event loop, and end with it", async () => {
  const before = threads();
  const added = () => threads().filter((thread) => !before.includes(thread));
  const session = await createSession({ width: 64, height: 64, backend: 'cpu', threads: 3 });
  await vi.waitFor(() => expect(added().map(policyOf)).toEqual([SCHED_BATCH, SCHED_BATCH, SCHED_BATCH]), 20_000);
  expect(policyOf(process.pid)).toBe(SCHED_OTHER);
  await session.close();
  await vi.waitFor(() => expect(added()).toEqual([]), 20_000);
});
