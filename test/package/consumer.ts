import { expect } from 'vitest';
import { tool } from '../../scripts/setup/commands.js';
import type { Scratch } from '../support/cli.js';
import { succeed, takeFlow, writePair } from './support.js';

/** What a project needs beside the package to compile {@link PROGRAM}. */
export const NODE_TYPES = '@types/node@20';

// A line that is expected to be an error also shows that the types have not decayed to `any`.
const PROGRAM = `
import { computeFlow, createSession, FlowField, type Frame, ValidationError } from 'vk-optical-flow';
import { dump, type DumpResult, score } from 'vk-optical-flow/dataset';
import { readFrame } from 'vk-optical-flow/io';
import * as vk from 'vk-optical-flow/vulkan';

async function main(): Promise<void> {
  const [a, b]: Frame[] = [await readFrame('a.png'), await readFrame('b.png')];
  await using session = await createSession({ width: a.width, height: a.height, backend: 'cpu' });
  const { forward } = await session.compute(a, b);
  const middle = (30 * forward.width + 40) * 2;
  // @ts-expect-error
  const refusal: unknown = await computeFlow(a, b, { grid: 3 }).catch((error) => error);
  // @ts-expect-error
  const create: string = vk.createOpticalFlowSessionNV;
  const dumped: DumpResult = await dump(['a.png', 'b.png'], { output: 'out.flo', backend: 'cpu' });
  // @ts-expect-error
  const badFormat: unknown = await dump(['a.png', 'b.png'], { output: 'out', format: 'gif' }).catch((error) => error);
  // @ts-expect-error
  const scorer: string = score;
  console.log(JSON.stringify({
    motion: [...forward.vectors.subarray(middle, middle + 2)].map(Math.round),
    isField: forward instanceof FlowField,
    refused: refusal instanceof ValidationError && refusal.code,
    create: typeof create,
    score: typeof scorer,
    dumped: [dumped.pairs, badFormat instanceof ValidationError],
  }));
}
main();
`;

const STRICT = {
  target: 'es2022',
  lib: ['es2022'],
  types: ['node'],
  strict: true,
  exactOptionalPropertyTypes: true,
  skipLibCheck: false,
};

/** Compiles a typed program against a project's installed package, declarations included. */
export async function compileConsumers(
  project: Scratch,
  compilerOptions: object = { module: 'node16' },
): Promise<void> {
  const files = ['consumer.mts', 'consumer.cts'];
  for (const file of files) project.write(file, PROGRAM);
  project.write('tsconfig.json', JSON.stringify({ compilerOptions: { ...STRICT, ...compilerOptions }, files }));
  await succeed(project.root, tool('tsc'));
}

/** Runs the compiled program as an ES module and as CommonJS. */
export async function expectConsumersRun(project: Scratch, node = process.execPath): Promise<void> {
  await writePair(project);
  for (const file of ['consumer.mjs', 'consumer.cjs']) {
    const { stdout } = await succeed(project.root, [node, file]);
    expect(JSON.parse(stdout)).toEqual({
      motion: [12, -5],
      isField: true,
      refused: 'ERR_VALIDATION',
      create: 'function',
      score: 'function',
      dumped: [1, true],
    });
    await takeFlow(project);
  }
}
