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
import { resampleHint } from './hints.js';
import { checkRegions } from './regions.js';
import type { CallOptions, FlowSettings, SessionOptions } from './types.js';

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
export const CALL_KEYS: readonly (keyof CallOptions)[] = [
  'hint',
  'regions',
  'temporalHints',
  'magnitudeHint',
  'signal',
];

/** The grid of a session that names none. */
export const DEFAULT_GRID: Grid = 4;

const BACKEND_VARIABLE = 'VK_OPTICAL_FLOW_BACKEND';
const MAX_THREADS = 256;
const MAX_DEFAULT_THREADS = 16;

/** One call's options, checked. `temporalHints` is still only a wish. */
export interface CheckedCall extends PairRequest {
  readonly signal?: AbortSignal;
}

function optionalOneOf<T>(field: string, value: unknown, choices: readonly T[]): T | undefined {
  return value === undefined ? undefined : expectOneOf(field, value, choices);
}

function checkWish({ backend, device }: SessionOptions): BackendWish {
  const choice =
    backend === undefined
      ? expectOneOf(BACKEND_VARIABLE, process.env[BACKEND_VARIABLE] || 'auto', BACKEND_CHOICES)
      : expectOneOf('backend', backend, BACKEND_CHOICES);
  const source = backend === undefined ? BACKEND_VARIABLE : 'the backend option';
  if (device === undefined) return { choice, source };
  if (choice === 'cpu') {
    throw new ValidationError({ field: 'device', received: device, allowed: 'left out with the cpu back end' });
  }
  const isIndex = Number.isInteger(device) && Number(device) >= 0;
  if (!isIndex && (typeof device !== 'string' || device === '')) {
    throw new ValidationError({ field: 'device', received: device, allowed: "a device's index or a part of its name" });
  }
  return { choice, source, device };
}

/** Checks a session's options and fills in the defaults. */
export function checkSessionOptions(options: SessionOptions): { config: BackendConfig; wish: BackendWish } {
  expectKeys('options', options, ['width', 'height', ...SETTING_KEYS]);
  const grid = optionalOneOf('grid', options.grid, GRIDS) ?? DEFAULT_GRID;
  const costFormat = optionalOneOf('costFormat', options.costFormat, COST_FORMATS);
  const cost = expectBoolean('cost', options.cost ?? costFormat !== undefined);
  const hintGrid = optionalOneOf('hintGrid', options.hintGrid, GRIDS);
  if (hintGrid !== undefined && hintGrid < grid) {
    throw new ValidationError({ field: 'hintGrid', received: hintGrid, allowed: `at least the grid, ${grid}` });
  }
  const threads = options.threads ?? Math.min(usableCores(), MAX_DEFAULT_THREADS);
  const config: BackendConfig = {
    ...checkFrameSize('', options.width, options.height),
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
  return { config, wish: { ...checkWish(options), gridIsDefault: options.grid === undefined } };
}

/** Checks one call's options, and copies what the caller might change meanwhile. */
export function checkCallOptions(options: CallOptions, config: BackendConfig, temporalDefault: boolean): CheckedCall {
  expectKeys('options', options, CALL_KEYS);
  const { hint, regions, temporalHints = temporalDefault, magnitudeHint, signal } = options;
  if (signal !== undefined && !(signal instanceof AbortSignal)) {
    throw new ValidationError({ field: 'signal', received: signal, allowed: 'an AbortSignal' });
  }
  if (magnitudeHint !== undefined) {
    expectInteger('magnitudeHint', magnitudeHint, 0, Math.max(config.width, config.height));
  }
  return {
    hint: hint === undefined ? undefined : resampleHint(hint, config),
    regions: regions === undefined ? undefined : checkRegions(regions, config),
    temporalHints: expectBoolean('temporalHints', temporalHints),
    magnitudeHint,
    signal,
  };
}
