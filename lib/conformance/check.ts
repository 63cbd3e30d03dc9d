import type { BackendName } from '../backends/backend.js';
import type { DeviceLimits } from '../backends/devices.js';
import type { Grid } from '../field/flow-field.js';
import { createSession, type Session } from '../session/session.js';
import type { FlowSettings } from '../session/types.js';

/** A frame's size in pixels. */
export interface Size {
  width: number;
  height: number;
}

/** The back end and device under test, with what it says that it can do. */
export interface Target extends DeviceLimits {
  backend: BackendName;
  /** The GPU's index in `listDevices()`. */
  device?: number;
  /** As the session option. */
  timeout?: number;
}

/**
 * `note` is for what a healthy device may do either way, and for facts that nobody has published yet.
 * `skip` is for checks that were not run because the device or the driver no longer answered.
 */
export type Status = 'pass' | 'fail' | 'note' | 'skip';

/** A check's verdict, with the figures behind it. */
export interface Outcome {
  status: Status;
  detail: string;
}

/** One test of a device. */
export interface Check {
  /** Words joined by `/`, from the general to the particular, such as `grid/4/fast`. */
  name: string;
  /** Fails by throwing. A string is the detail of a pass. */
  run(): Promise<Outcome | string>;
}

/** Fails the running check unless `condition` holds. */
export function demand(condition: unknown, problem: string): asserts condition {
  if (!condition) throw new Error(problem);
}

/** The grid of checks that are not about grids: 4, which every published figure uses, or else the coarsest. */
export function usualGrid({ grids }: Target): Grid {
  return grids.includes(4) ? 4 : (Math.max(...grids) as Grid);
}

/** The given size, or more if the device needs more. */
export function atLeast({ minWidth, minHeight }: Target, width: number, height: number): Size {
  return { width: Math.max(width, minWidth), height: Math.max(height, minHeight) };
}

/** Opens a session on the target. */
export function openSession(target: Target, { width, height }: Size, settings: FlowSettings = {}): Promise<Session> {
  const { backend, device, timeout } = target;
  return createSession({ grid: usualGrid(target), ...settings, backend, device, timeout, width, height });
}
