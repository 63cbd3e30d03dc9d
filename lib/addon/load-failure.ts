import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { FlowError } from '../errors.js';

/** Where the addon was looked for. */
export interface LoadAttempt {
  /** The folder that should hold the package. */
  root: string;
  /** The value of `VK_OPTICAL_FLOW_ADDON`, if it is set. */
  override?: string;
}

const COMPILE =
  'Compile it with "npm rebuild vk-optical-flow", which needs a C++20 compiler and Python. If npm blocks install ' +
  'scripts, run "npm install-scripts approve vk-optical-flow" first. With pnpm, run "pnpm approve-builds"; with Bun, ' +
  '"bun pm trust vk-optical-flow". In a clone, run "npm run build".';
const NAME_THE_FILE = "set VK_OPTICAL_FLOW_ADDON to the absolute path of the package's .node file";

function diagnose(detail: string, code: unknown, { root, override }: LoadAttempt): [reason: string, remedy: string] {
  const platform = `${process.platform}-${process.arch}`;
  if (code === 'ERR_DLOPEN_DISABLED' || code === 'ERR_ACCESS_DENIED') {
    return [
      'this process may not load it',
      'Run Node without --no-addons; with the permission model, pass --allow-addons.',
    ];
  }
  const version = /version `((GLIBC|GLIBCXX|CXXABI)_[\d.]+)' not found/.exec(detail);
  if (version) {
    const library = version[2] === 'GLIBC' ? 'glibc' : 'libstdc++';
    return [`it needs ${version[1]}, and this system's ${library} is older`, COMPILE];
  }
  if (/failed to map segment/.test(detail)) {
    return [
      'its file system is mounted noexec, or memory is short',
      `Install the package elsewhere, or copy the binary and ${NAME_THE_FILE}.`,
    ];
  }
  if (override)
    return [`VK_OPTICAL_FLOW_ADDON names ${override}, which is not a usable addon`, `Unset it, or ${NAME_THE_FILE}.`];
  if (!existsSync(join(root, 'binding.gyp'))) {
    return [
      `the package is not in ${root}, as happens when it is bundled`,
      `Mark vk-optical-flow as external, or ${NAME_THE_FILE}.`,
    ];
  }
  if (detail.startsWith('No native build')) return [`there is no binary for this system (${platform})`, COMPILE];
  return [
    `its binary is damaged, or is not for this system (${platform})`,
    `Install the package again here. ${COMPILE.replace('Compile', 'Or compile')}`,
  ];
}

/** Turns whatever loading the addon threw into its likely reason and the remedy. */
export function explainLoadFailure(cause: unknown, attempt: LoadAttempt): FlowError {
  const { message = String(cause), code } = cause as Partial<NodeJS.ErrnoException>;
  const detail = message.split('\n')[0];
  const [reason, remedy] = diagnose(detail, code, attempt);
  return new FlowError('ERR_ADDON_LOAD', `the native addon did not load: ${reason}.\n  ${detail}\n${remedy}`, {
    cause,
  });
}
