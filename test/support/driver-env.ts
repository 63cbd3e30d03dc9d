import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The devices that the test driver can play. */
export const PROFILES = [
  'rtx4090',
  'a100',
  't4',
  'jetson',
  'old-driver',
  'no-uvm',
  'nvk',
  'dozen',
  'adreno-zero',
  'adreno-grid8',
  'feature-false',
  'arm',
  'arm-split',
] as const;

/** One device, or several at once. */
export type Profiles = (typeof PROFILES)[number] | readonly (typeof PROFILES)[number][];

/** Changes to what every chosen profile reports. Formats are `VkFormat` values, in the order of the answer. */
export interface Overrides {
  feature?: boolean;
  supportedOutputGridSizes?: number;
  supportedHintGridSizes?: number;
  hintSupported?: boolean;
  costSupported?: boolean;
  bidirectionalFlowSupported?: boolean;
  globalFlowSupported?: boolean;
  minWidth?: number;
  minHeight?: number;
  maxWidth?: number;
  maxHeight?: number;
  maxNumRegionsOfInterest?: number;
  inputFormats?: readonly number[];
  outputFormats?: readonly number[];
  hintFormats?: readonly number[];
  costFormats?: readonly number[];
  globalFlowFormats?: readonly number[];
}

/** How the driver behaves in a process. */
export interface DriverOptions {
  /** Runs Khronos' validation layer above the driver. Default: on, except in timing mode. */
  layer?: boolean;
  overrides?: Overrides;
  /** Timing mode: no pixels move, and each execute takes this many milliseconds. */
  timingMs?: number;
  /** Multiplies every vector; -1 flips the sign. */
  scale?: number;
  /** `CALL:RESULT[:NTH]`, such as `vkCreateImage:VK_ERROR_OUT_OF_DEVICE_MEMORY:3`. */
  inject?: string;
  /** The engine hangs after this many executes. */
  hangAfter?: number;
  /** The device is lost after this many executes. */
  loseAfter?: number;
  /** A file to which the process appends its reports; see {@link readDriverLog}. */
  log?: string;
}

/** A broken rule. The id starts with `VUID-`, `RULE-`, `SYNC-`, `HAZARD-`, `LEAK-` or `DRIVER-`. */
export interface DriverViolation {
  id: string;
  source: 'driver' | 'layer';
  message: string;
}

/** What the driver has done since its counts were last reset. */
export interface DriverStats {
  executes: number;
  /** Copies from a buffer to an image's first plane. */
  uploads: number;
  /** Copies from an image to a buffer. */
  downloads: number;
  submits: number;
  objectsCreated: number;
  engineBusyMs: number;
  /** From the start of the first execute to the end of the last. */
  engineSpanMs: number;
  /** Injected errors whose call has not come yet. */
  pendingInjections: number;
  /** What the last NVIDIA session was created with. */
  lastPrivateData: { id: number; bytes: number[] } | null;
  lastExecute: {
    flags: number;
    magnitudeHint: number;
    regions: { x: number; y: number; width: number; height: number }[];
  } | null;
}

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Where the build puts the driver. */
export const DRIVER_DIR = join(resolve(ROOT, process.env.VKOF_BUILD_DIR ?? 'build-dev'), 'test/driver');

const LAYER_MANIFESTS = ['/usr/share', '/usr/local/share', '/etc'].map(
  (base) => `${base}/vulkan/explicit_layer.d/VkLayer_khronos_validation.json`,
);

/** True where the driver was not built or the validation layer is not installed. */
export const driverMissing = !existsSync(join(DRIVER_DIR, 'control.node')) || !LAYER_MANIFESTS.some(existsSync);

/** The value of `VKOF_DRIVER_PROFILE`. */
export function profileSetting(profiles: Profiles | string, overrides: Overrides = {}): string {
  const changes = Object.entries(overrides)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${Array.isArray(value) ? value.join(':') : Number(value)}`);
  return `${[profiles].flat().join(',')}${changes.length ? `/${changes.join(',')}` : ''}`;
}

// The layer drops chained structures that it does not know, unless told their type and size.
const ARM_CHAINED_STRUCTURES = [
  [1000507006, 40],
  [1000631000, 24],
  [1000631003, 24],
];

const LAYER_VARIABLES = {
  VK_ADD_LAYER_PATH: join(DRIVER_DIR, 'layers'),
  VK_INSTANCE_LAYERS: 'VK_LAYER_VKOF_listener:VK_LAYER_KHRONOS_validation',
  VK_LAYER_ENABLES: 'VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT',
  // The layer cannot unwrap the handles in commands that it does not know.
  VK_LAYER_DISABLES:
    'VK_VALIDATION_FEATURE_DISABLE_UNIQUE_HANDLES_EXT:VK_VALIDATION_FEATURE_DISABLE_SHADER_VALIDATION_CACHE_EXT',
  VK_LAYER_CUSTOM_STYPE_LIST: ARM_CHAINED_STRUCTURES.flat().join(':'),
};

/** This process's environment, changed so that the test driver is the only Vulkan driver. */
export function driverEnv(profiles: Profiles | string, options: DriverOptions = {}): NodeJS.ProcessEnv {
  const settings = {
    VKOF_DRIVER_TIMING_MS: options.timingMs,
    VKOF_DRIVER_SCALE: options.scale,
    VKOF_DRIVER_INJECT: options.inject,
    VKOF_DRIVER_HANG_AFTER: options.hangAfter,
    VKOF_DRIVER_LOSE_AFTER: options.loseAfter,
    VKOF_DRIVER_LOG: options.log,
  };
  const env: NodeJS.ProcessEnv = {
    ...process.env,
    VK_ICD_FILENAMES: join(DRIVER_DIR, 'icd.json'),
    VK_DRIVER_FILES: join(DRIVER_DIR, 'icd.json'),
    VK_INSTANCE_LAYERS: '',
    // Both would reorder the devices.
    VK_LOADER_DISABLE_SELECT: '1',
    NODEVICE_SELECT: '1',
    VKOF_DRIVER_PROFILE: profileSetting(profiles, options.overrides),
  };
  for (const [name, value] of Object.entries(settings)) if (value !== undefined) env[name] = String(value);
  const layer = options.layer ?? !env.VKOF_DRIVER_TIMING_MS;
  return layer ? { ...env, ...LAYER_VARIABLES } : env;
}

/** What the processes that shared a log file reported. `stats` has an entry for each that used Vulkan and exited. */
export function readDriverLog(path: string): { violations: DriverViolation[]; stats: DriverStats[] } {
  const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n').filter(Boolean) : [];
  const entries = lines.map((line): DriverViolation | { stats: DriverStats } => JSON.parse(line));
  return {
    violations: entries.filter((entry) => 'id' in entry),
    stats: entries.flatMap((entry) => ('stats' in entry ? [entry.stats] : [])),
  };
}
