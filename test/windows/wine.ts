import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync } from 'node:fs';
import { afterAll, beforeAll } from 'vitest';
import { hasProgram } from '../../scripts/setup/commands.js';
import { canBuild } from '../../scripts/setup/prebuilds.js';
import { isLinuxX64 } from '../package/support.js';
import type { Scratch } from '../support/cli.js';

/** Whether the Windows binary can be built and run here. */
export const hasWine = isLinuxX64 && canBuild('win32-x64') && ['wine', 'Xvfb'].every(hasProgram);

/** How a Windows program ended. */
export interface WineRun {
  status: number | null;
  stdout: string;
  stderr: string;
}

/** Runs a Windows program. `env` is added to this process's variables. */
export type Wine = (cwd: string, command: readonly string[], env?: NodeJS.ProcessEnv) => Promise<WineRun>;

/** Gives the tests of a `describe` a new Windows 10, whose drive C is `prefix/drive_c` in `home`. */
export function useWine(home: Scratch): Wine {
  // With these two libraries off, Wine does not offer to download Mono and Gecko.
  const settings = {
    WINEPREFIX: home.path('prefix'),
    WINEDEBUG: '-all',
    WINEDLLOVERRIDES: 'mscoree,mshtml=',
    DISPLAY: '',
    // Wine reads arguments and file names in the locale's encoding.
    LC_ALL: 'C.UTF-8',
  };

  // Node for Windows cannot write to a Unix pipe, so output goes through files.
  async function toFiles(
    cwd: string,
    [program, ...args]: readonly string[],
    env?: NodeJS.ProcessEnv,
  ): Promise<WineRun> {
    const files = ['stdout', 'stderr'].map((name) => openSync(home.path(name), 'w'));
    const child = spawn(program, args, {
      cwd,
      env: { ...process.env, ...env, ...settings },
      stdio: ['ignore', ...files],
    });
    const [status] = await once(child, 'exit');
    for (const file of files) closeSync(file);
    return { status, stdout: home.read('stdout').toString(), stderr: home.read('stderr').toString() };
  }

  let stopDisplay = (): void => {};

  beforeAll(async () => {
    // Wine's Vulkan needs a display. Xvfb picks a free one and writes its number.
    const display = spawn('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp'], { stdio: ['ignore', 'pipe', 'ignore'] });
    stopDisplay = () => display.kill();
    settings.DISPLAY = `:${String(await once(display.stdout, 'data')).trim()}`;
    // Without this, Wine shuts down and starts again between one program and the next.
    mkdirSync(settings.WINEPREFIX);
    await toFiles(home.root, ['wineserver', '--persistent=60']);
    // A new prefix may claim to be Windows 7, on which Node does not start.
    const { status, stderr } = await toFiles(home.root, ['wine', 'winecfg', '-v', 'win10']);
    if (status !== 0) throw new Error(`Wine did not start: ${stderr}`);
  });

  afterAll(async () => {
    for (const flag of ['--kill', '--wait']) await toFiles(home.root, ['wineserver', flag]);
    stopDisplay();
  });

  return (cwd, command, env) => toFiles(cwd, ['wine', ...command], env);
}
