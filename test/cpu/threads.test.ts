import { readdirSync, readFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { createSession } from '../../lib/index.js';

const [SCHED_OTHER, SCHED_BATCH] = [0, 3];
const threads = () => readdirSync('/proc/self/task');
// The 41st field of stat; the fields after the name start at the third.
const policyOf = (thread) =>
  Number(readFileSync(`/proc/self/task/${thread}/stat`, 'utf8').split(') ')[1].split(' ')[38]);

it.skipIf(process.platform !== 'linux')(
  "a session's threads do not preempt the event loop, and end with it",
  async () => {
    const given = policyOf(process.pid);
    const wanted = given === SCHED_OTHER ? SCHED_BATCH : given;
    const before = threads();
    const added = () => threads().filter((thread) => !before.includes(thread));
    const session = await createSession({ width: 64, height: 64, backend: 'cpu', threads: 3 });
    await vi.waitFor(() => expect(added().map(policyOf)).toEqual([wanted, wanted, wanted]), 20_000);
    expect(policyOf(process.pid)).toBe(given);
    await session.close();
    await vi.waitFor(() => expect(added()).toEqual([]), 20_000);
  },
);
