import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { FlowError, VulkanError } from '../errors.js';

declare const handleKind: unique symbol;

/** An opaque reference to a native object. */
export interface NativeHandle<Kind extends string = string> {
  readonly [handleKind]: Kind;
}

interface Addon {
  readonly cpu: unknown;
  readonly vulkan: unknown;
  setErrorFactory(factory: typeof makeError): void;
  /** Lets go of a handle's object, which lives on while running work uses it. Closing twice is harmless. */
  close(handle: NativeHandle): void;
  shutdown(): void;
}

function makeError(kind: 'vulkan' | 'memory', detail: string, result: string, call: string): FlowError {
  return kind === 'vulkan' ? new VulkanError(call, result, detail) : new FlowError('ERR_OUT_OF_MEMORY', detail);
}

const require = createRequire(import.meta.url);
const PACKAGE_ROOT = fileURLToPath(new URL('../..', import.meta.url));

let loaded: Addon | undefined;

/** The native addon, loaded on first use so that importing the package cannot fail. */
export function addon(): Addon {
  if (loaded) return loaded;
  const override = process.env.VK_OPTICAL_FLOW_ADDON;
  const opened: Addon = override ? require(override) : require('node-gyp-build')(PACKAGE_ROOT);
  opened.setErrorFactory(makeError);
  // process.exit() skips Node's clean-up hooks, and drivers crash if a thread is still inside them at exit.
  process.on('exit', () => opened.shutdown());
  loaded = opened;
  return opened;
}
