import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import * as constants from '../../lib/vulkan/generated/constants.js';
import * as enumerations from '../../lib/vulkan/generated/enumerations.js';
import { generateFiles } from '../../scripts/vulkan-generator/index.js';
import { scratchFolders } from '../support/cli.js';

const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const OURS = fromRoot('native/vulkan/generated/vulkan.h');
const THEIRS = '/usr/include/vulkan/vulkan_core.h';
const REGISTRY = fromRoot('../shared/reference/spec/vk.xml');
const newScratch = scratchFolders();

/** The value of each C expression under a header. */
function evaluate(header, expressions) {
  const scratch = newScratch();
  const lines = expressions.map((expression) => `printf("%lld\\n", (long long)(${expression}));`);
  const source = `#include <stdio.h>\n#include <stddef.h>\n#include "${header}"\nint main(void) {\n${lines.join('\n')}\n}\n`;
  execFileSync('cc', ['-DVK_ENABLE_BETA_EXTENSIONS', scratch.write('probe.c', source), '-o', scratch.path('probe')]);
  const values = execFileSync(scratch.path('probe'), { encoding: 'utf8' }).trim().split('\n');
  return Object.fromEntries(expressions.map((expression, index) => [expression, values[index]]));
}

describe.skipIf(!existsSync(THEIRS))("the generated declarations match Khronos' header", () => {
  const ours = readFileSync(OURS, 'utf8');
  const words = (path) => new Set(readFileSync(path, 'utf8').match(/\w+/g));

  test('in the size of each type and the place of each member', () => {
    const theirs = words(THEIRS);
    const structs = [...ours.matchAll(/typedef struct (\w+) \{([^}]*)\}/g)].filter(([, name]) => theirs.has(name));
    const scalars = [...ours.matchAll(/^typedef \w+ (\w+);/gm)]
      .map(([, name]) => name)
      .filter((name) => theirs.has(name));
    const expressions = structs.flatMap(([, name, body]) => [
      `sizeof(${name})`,
      ...[...body.matchAll(/(\w+)(?:\[\w+\])*;/g)].flatMap(([, member]) => [
        `offsetof(${name}, ${member})`,
        `sizeof(((${name}*)0)->${member})`,
      ]),
    ]);
    expressions.push(...scalars.map((name) => `sizeof(${name})`));
    expect(expressions).toContain('offsetof(VkOpticalFlowSessionCreateInfoNV, hintGridSize)');
    expect(evaluate(OURS, expressions)).toEqual(evaluate(THEIRS, expressions));
  });

  test('in each value, in C', () => {
    const theirs = words(THEIRS);
    const names = [...ours.matchAll(/(?:^ {2}|VkFlags64 |#define )(VK_\w+) (?!name)/gm)]
      .map(([, name]) => name)
      .filter((name) => theirs.has(name));
    expect(names).toContain('VK_STRUCTURE_TYPE_OPTICAL_FLOW_EXECUTE_INFO_NV');
    expect(evaluate(OURS, names)).toEqual(evaluate(THEIRS, names));
  });

  test('in each value, in TypeScript', () => {
    const theirs = words(THEIRS);
    const all = Object.assign({}, constants, ...Object.values(enumerations));
    // Older headers know the vector format by its first name.
    all.FORMAT_R16G16_S10_5_NV = constants.FORMAT_R16G16_SFIXED5_NV;
    const expected = Object.entries(all)
      .map(([name, value]) => [`VK_${name}`, String(value)])
      .filter(([name]) => theirs.has(name));
    expect(expected.length).toBeGreaterThan(300);
    expect(
      evaluate(
        THEIRS,
        expected.map(([name]) => name),
      ),
    ).toEqual(Object.fromEntries(expected));
  });

  test('in the signature of each command', () => {
    const signatures = (text) =>
      new Map(
        [...text.matchAll(/typedef (\w+) ?\(VKAPI_PTR ?\* ?(PFN_vk\w+)\)\((.*)\);/g)].map(
          ([, returns, name, parameters]) => [name, `${returns} ${parameters.replace(/\s+/g, ' ')}`],
        ),
      );
    const theirs = signatures(readFileSync(THEIRS, 'utf8'));
    const common = [...signatures(ours)].filter(([name]) => theirs.has(name));
    expect(common.length).toBeGreaterThan(50);
    expect(common).toEqual(common.map(([name]) => [name, theirs.get(name)]));
  });
});

test.skipIf(!existsSync(REGISTRY))('the committed files are what the generator writes', () => {
  for (const [path, text] of Object.entries(generateFiles(readFileSync(REGISTRY, 'utf8')))) {
    expect(readFileSync(fromRoot(path), 'utf8'), path).toBe(text);
  }
});
