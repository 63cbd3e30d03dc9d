import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

interface Addon {
  readonly cpu: unknown;
  readonly vulkan: unknown;
  shutdown(): void;
}

const require = createRequire(import.meta.url);
const PACKAGE_ROOT = fileURLToPath(new URL('../..', import.meta.url));

let loaded: Addon | undefined;

/** The native addon, loaded on first use so that importing the package cannot fail. */
export function addon(): Addon {
  if (loaded) return loaded;
  const override = process.env.VK_OPTICAL_FLOW_ADDON;
  const opened: Addon = override ? require(override) : require('node-gyp-build')(PACKAGE_ROOT);
  // process.exit() skips Node's clean-up hooks, and drivers crash if a thread is still inside them at exit.
  process.on('exit', () => opened.shutdown());
  loaded = opened;
  return opened;
}
