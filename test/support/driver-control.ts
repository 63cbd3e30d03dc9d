import { createRequire } from 'node:module';
import { join } from 'node:path';
import {
  DRIVER_DIR,
  type DriverOptions,
  type DriverStats,
  type DriverViolation,
  driverEnv,
  layerKnows,
  type Overrides,
  type Profiles,
  profileSetting,
} from './driver-env.js';

let native: { control(command: string, value: string): string } | undefined;

function control<T = void>(command: string, value: string | number = ''): T {
  native ??= createRequire(import.meta.url)(join(DRIVER_DIR, 'control.node')) as NonNullable<typeof native>;
  return JSON.parse(native.control(command, String(value)));
}

/** Steers the test driver in this process, and reads what it has seen. */
export const driver = {
  /** Chooses the devices of the next VkInstance. */
  setProfile(profiles: Profiles, overrides?: Overrides): void {
    if (!layerKnows(profiles)) process.env.VK_INSTANCE_LAYERS = '';
    control('PROFILE', profileSetting(profiles, overrides));
  },
  /** The commands that have reached the driver, in order; the first 50,000. */
  calls: (): string[] => control('calls'),
  /** How often each command has reached the driver. */
  callCounts: (): Record<string, number> => control('callCounts'),
  /** The driver's and the layer's reports since the last call. */
  takeViolations: (): DriverViolation[] => control('takeViolations'),
  /** Counts by type, such as `{ VkInstance: 1, VkImage: 3 }`. Types with none are left out. */
  liveObjects: (): Record<string, number> => control('liveObjects'),
  /** Makes the nth next `call` return `result`, a name or a number. `VK_ERROR_DEVICE_LOST` really loses the devices. */
  inject: (call: string, result: string | number, nth = 1): void => control('INJECT', `${call}:${result}:${nth}`),
  /** Stops the engine after this many more executes, until `resume`. */
  hang: (afterExecutes = 0): void => control('HANG_AFTER', afterExecutes),
  /** Ends a hang. */
  resume: (): void => control('HANG_AFTER'),
  /** Loses every existing device, now or after this many more executes. Devices created later work. */
  loseDevice: (afterExecutes?: number): void =>
    afterExecutes === undefined ? control('loseDevice') : control('LOSE_AFTER', afterExecutes),
  /** Enters timing mode for later submissions, or with `undefined` leaves it. */
  setTiming: (milliseconds: number | undefined): void => control('TIMING_MS', milliseconds),
  /** Multiplies every later vector; -1 flips the sign. */
  setScale: (scale: number): void => control('SCALE', scale),
  /** From now on, a session with hints at its own grid returns its hint as the forward flow: total trust in it. */
  echoHints: (): void => control('ECHO_HINTS', 1),
  /** Counts since the last reset. */
  stats: (): DriverStats => control('stats'),
  /** Zeroes `stats`, `calls` and `callCounts`. */
  resetStats: (): void => control('resetStats'),
  /** Zeroes the counts, and ends injections, hangs, timing mode and changes to results. Keeps the profile and the reports. */
  reset(): void {
    const settings = ['HANG_AFTER', 'LOSE_AFTER', 'TIMING_MS', 'SCALE', 'ECHO_HINTS'];
    for (const command of ['resetStats', 'clearInjections', ...settings]) control(command);
  },
};

/** Makes the test driver this process's only Vulkan driver, from the next VkInstance on. Main thread only. */
export function installDriver(profiles: Profiles, options: DriverOptions = {}): void {
  Object.assign(process.env, driverEnv(profiles, options));
  driver.setProfile(profiles, options.overrides);
  driver.setTiming(options.timingMs);
}
