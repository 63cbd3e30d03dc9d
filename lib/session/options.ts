import {
  BACKEND_CHOICES,
  type BackendConfig,
  COST_FORMATS,
  DEFAULT_TIMEOUT_MS,
  INPUT_FORMATS,
  LEVELS,
  type PairRequest,
} from '../backends/backend.js';
import type { BackendWish } from '../backends/choose.js';
import { usableCores } from '../cores.js';
import { ValidationError } from '../errors.js';
import { expectBoolean, expectInteger, expectKeys, expectOneOf } from '../expect.js';
import { GRIDS, type Grid } from '../field/flow-field.js';
import { checkFrameSize } from '../field/frame.js';
import { type CheckedHint, checkHint } from './hints.js';
import { checkRegions } from './regions.js';
import type { CallOptions, ComputeFlowOptions, FlowSettings, SessionOptions } from './types.js';

/** The names in {@link FlowSettings}. */
export const SETTING_KEYS: readonly (keyof FlowSettings)[] = [
  'backend',
  'device',
  'grid',
  'level',
  'cost',
  'costFormat',
  'backward',
  'globalFlow',
  'hintGrid',
  'allowRegions',
  'inputFormat',
  'threads',
  'timeout',
];

/** The names in {@link CallOptions}. */
const CALL_KEYS: readonly (keyof CallOptions)[] = ['hint', 'regions', 'temporalHints', 'magnitudeHint', 'signal'];

/** The grid of a session that names none. */
export const DEFAULT_GRID: Grid = 4;

const BACKEND_VARIABLE = 'VK_OPTICAL_FLOW_BACKEND';
const MAX_THREADS = 256;
const MAX_DEFAULT_THREADS = 16;

/** A session's options, checked. */
export interface SessionRequest {
  readonly config: BackendConfig;
  readonly wish: BackendWish;
}

/** One call's options, checked. `temporalHints` is still only a wish. */
export interface CheckedCall extends Omit<PairRequest, 'hint'> {
  readonly hint?: CheckedHint;
  readonly signal?: AbortSignal;
}

function optionalOneOf<T>(field: string, value: unknown, choices: readonly T[]): T | undefined {
  return value === undefined ? undefined : expectOneOf(field, value, choices);
}

function checkSignal(signal: unknown): void {
  if (signal === undefined || signal instanceof AbortSignal) return;
  throw new ValidationError({ field: 'signal', received: signal, allowed: 'an AbortSignal' });
}

function checkWish({ backend, device, grid }: SessionOptions): BackendWish {
  const choice =
    backend === undefined
      ? expectOneOf(BACKEND_VARIABLE, process.env[BACKEND_VARIABLE] || 'auto', BACKEND_CHOICES)
      : expectOneOf('backend', backend, BACKEND_CHOICES);
  const source = backend === undefined ? BACKEND_VARIABLE : 'the backend option';
  const gridIsDefault = grid === undefined;
  if (device === undefined) return { choice, source, gridIsDefault };
  if (choice === 'cpu') {
    throw new ValidationError({ field: 'device', received: device, allowed: 'left out with the cpu back end' });
  }
  const isIndex = Number.isInteger(device) && Number(device) >= 0;
  if (!isIndex && (typeof device !== 'string' || device === '')) {
    throw new ValidationError({ field: 'device', received: device, allowed: "a device's index or a part of its name" });
  }
  return { choice, source, device, gridIsDefault };
}

/** Checks a session's options and fills in the defaults. */
export function checkSessionOptions(options: SessionOptions): SessionRequest {
  expectKeys('options', options, ['width', 'height', ...SETTING_KEYS]);
  const grid = optionalOneOf('grid', options.grid, GRIDS) ?? DEFAULT_GRID;
  const costFormat = optionalOneOf('costFormat', options.costFormat, COST_FORMATS);
  const cost = expectBoolean('cost', options.cost ?? costFormat !== undefined);
  const hintGrid = optionalOneOf('hintGrid', options.hintGrid, GRIDS);
  if (hintGrid !== undefined && hintGrid < grid) {
    throw new ValidationError({ field: 'hintGrid', received: hintGrid, allowed: `at least the grid, ${grid}` });
  }
  const threads = options.threads ?? Math.min(usableCores(), MAX_DEFAULT_THREADS);
  const { width, height } = checkFrameSize('', options.width, options.height);
  const config: BackendConfig = {
    width,
    height,
    grid,
    level: optionalOneOf('level', options.level, LEVELS) ?? 'medium',
    cost,
    costFormat: cost ? costFormat : undefined,
    backward: expectBoolean('backward', options.backward ?? false),
    globalFlow: expectBoolean('globalFlow', options.globalFlow ?? false),
    hintGrid,
    allowRegions: expectBoolean('allowRegions', options.allowRegions ?? false),
    inputFormat: optionalOneOf('inputFormat', options.inputFormat, INPUT_FORMATS),
    threads: expectInteger('threads', threads, 1, MAX_THREADS),
    timeout: expectInteger('timeout', options.timeout ?? DEFAULT_TIMEOUT_MS, 1, 2 ** 31 - 1),
  };
  return { config, wish: checkWish(options) };
}

/** Checks one call's options. */
export function checkCallOptions(options: CallOptions, config: BackendConfig, temporalDefault: boolean): CheckedCall {
  expectKeys('options', options, CALL_KEYS);
  const { hint, regions, temporalHints = temporalDefault, magnitudeHint, signal } = options;
  checkSignal(signal);
  if (magnitudeHint !== undefined) {
    expectInteger('magnitudeHint', magnitudeHint, 0, Math.max(config.width, config.height));
  }
  return {
    hint: hint === undefined ? undefined : checkHint(hint, config),
    regions: regions === undefined ? undefined : checkRegions(regions, config),
    temporalHints: expectBoolean('temporalHints', temporalHints),
    magnitudeHint,
    signal,
  };
}

/** Parts the options of a call that brings its own session, and allows that session what the call needs. */
export function splitOptions(options: ComputeFlowOptions): [FlowSettings, CallOptions] {
  expectKeys('options', options, [...SETTING_KEYS, ...CALL_KEYS]);
  const { hint, regions, temporalHints, magnitudeHint, signal, ...settings } = options;
  checkSignal(signal);
  if (hint !== undefined) settings.hintGrid ??= settings.grid ?? DEFAULT_GRID;
  if (regions !== undefined) settings.allowRegions ??= true;
  return [settings, { hint, regions, temporalHints, magnitudeHint, signal }];
}
