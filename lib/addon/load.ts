import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { setImmediate } from 'node:timers';
import { fileURLToPath } from 'node:url';
import { usableCores } from '../cores.js';
import { FlowError, VulkanError } from '../errors.js';
import { explainLoadFailure } from './load-failure.js';

declare const handleKind: unique symbol;

/** An opaque reference to a native object. */
export interface NativeHandle<Kind extends string = string> {
  readonly [handleKind]: Kind;
}

interface JobSettings {
  /** Bounds the process's pool of threads. Promises settle in a call that `defer` arranges for later. */
  configureJobs(threads: number, defer: (settle: () => void) => void): void;
}

interface Addon {
  readonly cpu: unknown;
  readonly encode: unknown;
  readonly image: unknown;
  readonly pipe: unknown;
  readonly vulkan: unknown;
  setErrorFactory(factory: typeof makeError): void;
  /** Lets go of a handle's object, which lives on while running work uses it. Closing twice is harmless. */
  close(handle: NativeHandle): void;
  shutdown(): void;
}

function makeError(kind: 'vulkan' | 'memory', detail: string, result: string, call: string): FlowError {
  return kind === 'vulkan' ? new VulkanError(call, result, detail) : new FlowError('ERR_OUT_OF_MEMORY', detail);
}

function openAddon(): Addon {
  // A bundle in CommonJS has no import.meta.
  const here = import.meta.url ? fileURLToPath(import.meta.url) : __filename;
  const root = resolve(here, '../../..');
  const override = process.env.VK_OPTICAL_FLOW_ADDON;
  const require = createRequire(here);
  try {
    const opened: Addon = override ? require(resolve(override)) : require('node-gyp-build')(root);
    opened.setErrorFactory(makeError);
    (opened.cpu as JobSettings).configureJobs(usableCores(), setImmediate);
    return opened;
  } catch (cause) {
    throw explainLoadFailure(cause, { root, override });
  }
}

let loaded: Addon | undefined;

/** The native addon, loaded on first use so that importing the package cannot fail. */
export function addon(): Addon {
  if (loaded) return loaded;
  const opened = openAddon();
  // process.exit() skips Node's clean-up hooks, and drivers crash if a thread is still inside them at exit.
  process.on('exit', () => opened.shutdown());
  loaded = opened;
  return opened;
}
