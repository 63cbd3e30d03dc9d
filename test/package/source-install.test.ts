import { cpSync, rmSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, inject, test } from 'vitest';
import { readFlow, readFrame } from '../../lib/io/index.js';
import { hasProgram, npm } from '../../scripts/setup/commands.js';
import { scratchFolders } from '../support/cli.js';
import { compileConsumers, expectConsumersRun, NODE_TYPES } from './consumer.js';
import { attempt, expectDumpWorks, INSTALLED, install, snapshot, succeed } from './support.js';

const scratch = scratchFolders();
const COMPILED = 'build/Release/vk_optical_flow.node';

/** A machine whose CMake and Vulkan headers are of no use. */
function withoutCMakeOrVulkan(): NodeJS.ProcessEnv {
  const decoys = scratch();
  cpSync('/usr/bin/false', decoys.path('cmake'));
  for (const header of ['vulkan.h', 'vulkan_core.h', 'vk_platform.h'])
    decoys.write(`vulkan/${header}`, '#error absent');
  return { PATH: `${decoys.root}:${process.env.PATH}`, CPATH: decoys.root };
}

describe.skipIf(process.platform === 'win32' || !hasProgram('git'))('with only a C++ toolchain', () => {
  test('a git URL installs', async () => {
    const [repository, project] = [scratch(), scratch()];
    await snapshot(repository);
    await install(project, [`git+${pathToFileURL(repository.root)}`, NODE_TYPES], withoutCMakeOrVulkan());
    expect(project.list(INSTALLED)).toEqual(expect.arrayContaining(['build', 'dist']));
    expect(project.list(INSTALLED)).not.toContain('prebuilds');
    await expectDumpWorks(project);
    await compileConsumers(project);
    await expectConsumersRun(project);
  });

  test('a platform with no prebuild is told how to compile, and that works', async () => {
    const project = scratch();
    await install(project, [inject('tarball'), '--ignore-scripts']);
    rmSync(project.path(`${INSTALLED}/prebuilds`), { recursive: true, force: true });
    const { ok, output } = await attempt(project.root, [project.path('node_modules/.bin/vk-optical-flow'), 'devices']);
    expect(ok).toBe(false);
    expect(output).toMatch(/no binary for this system[\s\S]*npm rebuild vk-optical-flow/);

    await succeed(project.root, [...npm(), 'rebuild', 'vk-optical-flow'], withoutCMakeOrVulkan());
    await expectDumpWorks(project);
  });

  test('npm run demo works on a fresh clone, and builds nothing the second time', async () => {
    const clone = scratch();
    await snapshot(clone);
    const env = { ...withoutCMakeOrVulkan(), VK_OPTICAL_FLOW_BACKEND: 'cpu' };
    const demo = () => succeed(clone.root, [...npm(), 'run', 'demo'], env);

    const { stdout, output } = await demo();
    expect(output).toMatch(/Installing[\s\S]*Compiling/);
    expect(stdout).toMatch(/Back end +cpu/);
    expect(Number(/Error +([\d.]+) px/.exec(stdout)?.[1])).toBeLessThan(1);
    const { width, height } = await readFlow(clone.path('demo-output/flow.flo'));
    expect(await readFrame(clone.path('demo-output/flow.png'))).toMatchObject({ width, height, format: 'rgb' });
    expect((await succeed(clone.root, ['git', 'status', '--porcelain'])).stdout).toBe('');

    const built = statSync(clone.path(COMPILED)).mtimeMs;
    expect((await demo()).output).not.toMatch(/Installing|Compiling/);
    expect(statSync(clone.path(COMPILED)).mtimeMs).toBe(built);
  });
});
