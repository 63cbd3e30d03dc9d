import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { LAYER_MANIFEST } from '../../scripts/setup/validation-layer.js';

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
  /** `CALL:RESULT[:NTH]`, such as `vkCreateImage:VK_ERROR_OUT_OF_DEVICE_MEMORY:3`. The result `CRASH` ends the process. */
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
  /** Copies and barriers in the batches that have an execute. */
  commandsBesideExecutes: number;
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
    /** Of the session that ran it. */
    performanceLevel: number;
    /** Whether that session has the hint flag. */
    hinted: boolean;
    regions: { x: number; y: number; width: number; height: number }[];
  } | null;
}

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Where the build puts the driver. */
export const DRIVER_DIR = join(resolve(ROOT, process.env.VKOF_BUILD_DIR ?? 'build-dev'), 'test/driver');

const SYSTEM_LAYER_MANIFESTS = ['/usr/share', '/usr/local/share', '/etc'].map(
  (base) => `${base}/vulkan/explicit_layer.d/VkLayer_khronos_validation.json`,
);

/** Whether the current validation layer has been fetched. If not, the system's serves, which may be years older. */
export const hasCurrentLayer = existsSync(LAYER_MANIFEST);

/** True where the driver was not built or there is no validation layer. */
export const driverMissing =
  !existsSync(join(DRIVER_DIR, 'control.node')) || !(hasCurrentLayer || SYSTEM_LAYER_MANIFESTS.some(existsSync));

/** Whether the validation layer can run above these devices. An old one crashes on ARM's extensions. */
export function layerKnows(profiles: Profiles | string): boolean {
  return hasCurrentLayer || !/(^|,)arm/.test(String(profiles));
}

/** The value of `VKOF_DRIVER_PROFILE`. */
export function profileSetting(profiles: Profiles | string, overrides: Overrides = {}): string {
  const changes = Object.entries(overrides)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${Array.isArray(value) ? value.join(':') : Number(value)}`);
  return `${[profiles].flat().join(',')}${changes.length ? `/${changes.join(',')}` : ''}`;
}

const LISTENER_DIR = join(DRIVER_DIR, 'layers');

const LAYER_VARIABLES = {
  VK_INSTANCE_LAYERS: 'VK_LAYER_VKOF_listener:VK_LAYER_KHRONOS_validation',
  ...(hasCurrentLayer
    ? {
        // The listener hears nothing unless its folder comes first.
        VK_LAYER_PATH: `${LISTENER_DIR}:${dirname(LAYER_MANIFEST)}`,
        VK_KHRONOS_VALIDATION_VALIDATE_SYNC: 'true',
        VK_KHRONOS_VALIDATION_CHECK_SHADERS_CACHING: 'false',
      }
    : {
        VK_ADD_LAYER_PATH: LISTENER_DIR,
        VK_LAYER_ENABLES: 'VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT',
        // Old layers take a lost device's work to be still running. The driver has its own check for objects in use.
        VK_LAYER_DISABLES:
          'VK_VALIDATION_FEATURE_DISABLE_SHADER_VALIDATION_CACHE_EXT:VALIDATION_CHECK_DISABLE_OBJECT_IN_USE',
        VK_LAYER_MESSAGE_ID_FILTER: 'VUID-vkDestroyCommandPool-commandPool-00041',
        // Old layers warn of extensions that they do not know, and of copies in the layout that NVIDIA's sample uses.
        VKOF_LAYER_ERRORS_ONLY: '1',
      }),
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
  return layer && layerKnows(profiles) ? { ...env, ...LAYER_VARIABLES } : env;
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
