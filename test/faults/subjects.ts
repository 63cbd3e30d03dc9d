import { describe, expect, vi } from 'vitest';
import { dropIdleGpus } from '../../lib/backends/survey.js';
import { showsMotion } from '../../lib/conformance/measure.js';
import { scenePair } from '../../lib/conformance/scenes.js';
import { type BackendName, createSession, type FlowResult, type FlowSettings } from '../../lib/index.js';
import { type DriverOptions, driver, driverMissing, type Profiles, useDriver } from '../support/driver.js';

export const SCENE = { width: 128, height: 96, motion: { x: 4, y: -2 } };
export const PAIR = scenePair(SCENE);

export interface Subject {
  backend: BackendName;
  /** Absent for the CPU. */
  profile?: Profiles;
  open(settings?: FlowSettings): ReturnType<typeof createSession>;
}

function subject(backend: BackendName, profile?: Profiles): Subject {
  const { width, height } = SCENE;
  return { backend, profile, open: (settings) => createSession({ width, height, backend, ...settings }) };
}

export const GPUS = [subject('nvidia', 'rtx4090'), subject('arm', 'arm'), subject('arm', 'arm-split')];
export const ALL = [subject('cpu'), ...GPUS];

/** Declares the same tests for each subject, those with a profile on the test driver. */
export function describeEach(subjects: Subject[], body: (subject: Subject) => void, options?: DriverOptions): void {
  for (const each of subjects) {
    describe.skipIf(each.profile && driverMissing)(String(each.profile ?? each.backend), () => {
      if (each.profile) useDriver(each.profile, options);
      body(each);
    });
  }
}

export function expectTrueFlow({ forward }: FlowResult): void {
  expect(showsMotion(forward, SCENE.motion)).toMatchObject({ found: true });
}

export async function expectNewSessionWorks({ open }: Subject): Promise<void> {
  await using session = await open();
  expectTrueFlow(await session.compute(...PAIR));
}

/** Drops what is kept for later sessions, and waits for the driver to hold no object at all. */
export async function expectNothingLeft({ profile }: Subject, message?: string): Promise<void> {
  if (!profile) return;
  const check = async () => {
    await dropIdleGpus();
    expect(driver.liveObjects(), message).toEqual({});
  };
  await vi.waitFor(check, { interval: 2, timeout: 5000 });
}

export function* frames(count: number) {
  for (let index = 0; index < count; index++) yield PAIR[index % 2];
}

export async function drain(results: AsyncIterable<FlowResult>): Promise<FlowResult[]> {
  const all = [];
  for await (const result of results) all.push(result);
  return all;
}
