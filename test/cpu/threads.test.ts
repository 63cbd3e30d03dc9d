import { readdirSync, readFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { scenePair } from '../../lib/conformance/scenes.js';
import { usableCores } from '../../lib/cores.js';
import { createSession } from '../../lib/index.js';

const [SCHED_OTHER, SCHED_BATCH] = [0, 3];
const SIZE = { width: 160, height: 120 };
const PAIR = scenePair({ ...SIZE, motion: { x: 3, y: 1 } });
const threads = () => readdirSync('/proc/self/task');
// The 41st field of stat; the fields after the name start at the third.
const policyOf = (thread) =>
  Number(readFileSync(`/proc/self/task/${thread}/stat`, 'utf8').split(') ')[1].split(' ')[38]);

it.skipIf(process.platform !== 'linux')(
  'all sessions share at most a thread a core, none of which preempts the event loop',
  async () => {
    const given = policyOf(process.pid);
    const wanted = given === SCHED_OTHER ? SCHED_BATCH : given;
    const before = threads();
    const added = () => threads().filter((thread) => !before.includes(thread));
    const open = (_, index) => createSession({ ...SIZE, backend: 'cpu', threads: 1 + (index % 5) });
    const sessions = await Promise.all(Array.from({ length: usableCores() + 8 }, open));
    expect(added()).toEqual([]);

    const results = await Promise.all(sessions.map((session) => session.compute(...PAIR)));
    for (const { forward } of results) expect(forward.vectors).toEqual(results[0].forward.vectors);
    expect(added().length).toBeLessThanOrEqual(usableCores());
    await vi.waitFor(() => expect(new Set(added().map(policyOf))).toEqual(new Set([wanted])), 20_000);
    expect(policyOf(process.pid)).toBe(given);
    await Promise.all(sessions.map((session) => session.close()));
  },
);

it('writes a later result into the arrays of a recycled one, once', async () => {
  await using session = await createSession({ ...SIZE, backend: 'cpu', cost: true });
  const first = await session.compute(...PAIR);
  const expected = structuredClone(first.forward);
  first.forward.vectors.fill(99);
  session.recycle(first);
  session.recycle(first);
  const [second, third] = await Promise.all([session.compute(...PAIR), session.compute(...PAIR)]);
  expect(second.forward.vectors.buffer).toBe(first.forward.vectors.buffer);
  expect(second.forward.cost?.buffer).toBe(first.forward.cost?.buffer);
  expect(third.forward.vectors.buffer).not.toBe(first.forward.vectors.buffer);
  expect({ ...second.forward }).toEqual(expected);
});
