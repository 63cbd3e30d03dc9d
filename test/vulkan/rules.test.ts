import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { ARM_RULES, NV_RULES } from '../../lib/vulkan/rules.js';
import { vuidPage } from '../../scripts/vuid-page.js';

const VALID_USAGE = '/usr/share/vulkan/registry/validusage.json';
const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const NEWER_LIST = fromRoot('../shared/reference/vuids.json');
const tableIds = Object.keys({ ...NV_RULES, ...ARM_RULES });

describe.skipIf(!existsSync(VALID_USAGE))("the installed registry's ids", () => {
  const collect = (node) => (node.vuid ? [node] : Object.values(node).flatMap(collect));
  const installed = () => collect(JSON.parse(readFileSync(VALID_USAGE, 'utf8')).validation);

  test('are all in the table, if they concern optical flow', () => {
    const ids = installed()
      .filter(({ vuid, text }) => /optical.?flow/i.test(vuid + text))
      .map(({ vuid }) => vuid);
    expect(ids.length).toBeGreaterThan(80);
    expect(ids.filter((id) => !tableIds.includes(id))).toEqual([]);
  });

  test('include every core id that the source names', () => {
    const known = new Set([...installed().map(({ vuid }) => vuid), ...tableIds]);
    const files = readdirSync(fromRoot('lib/vulkan'), { recursive: true }).filter((name) => name.endsWith('.ts'));
    const named = files.flatMap(
      (name) => readFileSync(fromRoot(`lib/vulkan/${name}`), 'utf8').match(/(?<=')VUID-[\w-]+(?=')/g) ?? [],
    );
    expect(named.length).toBeGreaterThan(tableIds.length);
    expect(named.filter((id) => !known.has(id))).toEqual([]);
  });
});

test.skipIf(!existsSync(NEWER_LIST))('the table has exactly the ids of the current spec', () => {
  const ids = JSON.parse(readFileSync(NEWER_LIST, 'utf8')).map(({ id }) => id);
  expect(tableIds.toSorted()).toEqual(ids.toSorted());
});

test('the coverage page is what the table generates', () => {
  expect(readFileSync(fromRoot('docs/vuids.md'), 'utf8')).toBe(vuidPage());
});
