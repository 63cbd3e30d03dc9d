// The commands that docs/install.md gives for pnpm, Bun and Deno, on the tarball.
import { cpSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { type Scratch, scratchFolders } from '../support/cli.js';
import { prepareDigests } from './digests.js';
import { startRegistry } from './registry.js';
import {
  attempt,
  dumpArguments,
  expectDumpWorks,
  fetchPackage,
  INSTALLED,
  install,
  isLinuxX64,
  succeed,
  takeFlow,
  writePair,
} from './support.js';

const scratch = scratchFolders();
const tarball = inject('tarball');

describe.skipIf(!isLinuxX64)('other package managers', () => {
  let env: NodeJS.ProcessEnv;

  function newProject(): Scratch {
    const project = scratch();
    project.write('package.json', '{ "private": true }');
    project.write('.npmrc', `registry=${env.npm_config_registry}\n`);
    return project;
  }

  function type(project: Scratch, line: string, more?: NodeJS.ProcessEnv) {
    return succeed(project.root, line.split(' '), { ...env, ...more });
  }

  beforeAll(async () => {
    const home = scratch();
    await install(home, ['pnpm@12', '--ignore-scripts']);
    const tools = [
      home.path('node_modules/.bin'),
      join(await fetchPackage('@oven/bun-linux-x64', '1'), 'bin'),
      await fetchPackage('@deno/linux-x64-glibc', '2'),
    ];
    const { url, server } = await startRegistry(tarball);
    env = {
      PATH: [...tools, process.env.PATH].join(delimiter),
      npm_config_registry: url,
      NPM_CONFIG_REGISTRY: url,
      // Their caches would keep the package of an earlier run, which has the same version.
      XDG_CACHE_HOME: home.path('cache'),
      XDG_DATA_HOME: home.path('data'),
      BUN_INSTALL_CACHE_DIR: home.path('bun'),
      DENO_DIR: home.path('deno'),
      DENO_NO_UPDATE_CHECK: '1',
      DO_NOT_TRACK: '1',
    };
    return () => void server.close();
  });

  test('pnpm installs the prebuild', async () => {
    const project = newProject();
    await type(project, 'pnpm add --allow-build=vk-optical-flow vk-optical-flow');
    expect(project.list(INSTALLED)).not.toContain('build');
    await expectDumpWorks(project);
  });

  test('pnpm wants the script of a tarball approved, and then installs cleanly', async () => {
    const project = newProject();
    cpSync(tarball, project.path(basename(tarball)));
    const { output } = await attempt(project.root, ['pnpm', 'add', `./${basename(tarball)}`], env);
    expect(output).toContain('ERR_PNPM_IGNORED_BUILDS');
    await type(project, 'pnpm approve-builds --all');
    await type(project, 'pnpm install');
    await expectDumpWorks(project);
  });

  test('pnpm compiles where no prebuild fits', async () => {
    const project = newProject();
    await type(project, 'pnpm add --allow-build=vk-optical-flow vk-optical-flow', { LIBC: 'musl' });
    await expectDumpWorks(project, { LIBC: 'musl' });
  });

  test.each([
    { name: 'Bun', add: 'bun add vk-optical-flow', command: 'bun x --bun vk-optical-flow', run: 'bun' },
    {
      name: 'Deno',
      add: 'deno add npm:vk-optical-flow',
      command: 'deno run -A npm:vk-optical-flow',
      run: 'deno run -A',
    },
  ])("$name installs it, runs the command, and gives Node's bytes", async ({ add, command, run }) => {
    const project = newProject();
    await type(project, add);

    await writePair(project);
    await type(project, `${command} ${dumpArguments('png').join(' ')}`);
    await takeFlow(project);

    const inNode = await prepareDigests(project);
    const { stdout } = await type(project, `${run} digests.mjs avx512`);
    expect(JSON.parse(stdout)[0].found).toEqual(inNode);
  });
});
