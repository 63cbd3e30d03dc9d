import { type Declaration, lookUp, type Registry } from './registry.js';
import { banner, COMMAND_TABLES, EXTRA_CONSTANTS, EXTRA_TYPES, namedValues, OPAQUE_TYPES } from './selection.js';

const PREAMBLE = `#pragma once

#include <stddef.h>
#include <stdint.h>

#ifdef _WIN32
#define VKAPI_PTR __stdcall
#else
#define VKAPI_PTR
#endif

#define VK_DEFINE_HANDLE(name) typedef struct name##_T* name;
#if UINTPTR_MAX == UINT64_MAX
#define VK_DEFINE_NON_DISPATCHABLE_HANDLE(name) typedef struct name##_T* name;
#else
#define VK_DEFINE_NON_DISPATCHABLE_HANDLE(name) typedef uint64_t name;
#endif

typedef void(VKAPI_PTR* PFN_vkVoidFunction)(void);`;

/** Every type that the selection needs, each after those that it depends on. */
function neededTypes(registry: Registry, parameters: readonly Declaration[]): string[] {
  const seen = new Set<string>(['PFN_vkVoidFunction']);
  const ordered: string[] = [];
  const visit = (name: string): void => {
    if (seen.has(name)) return;
    seen.add(name);
    const { category, base, members } = lookUp(registry.types, name);
    if (category === 'platform') return;
    if (base && category !== 'handle') visit(base);
    if (!OPAQUE_TYPES.includes(name)) for (const member of members) visit(member.type);
    ordered.push(name);
  };
  for (const name of ['VkResult', 'VkFlags64', ...parameters.map(({ type }) => type), ...EXTRA_TYPES]) visit(name);
  return ordered;
}

function declareEnumeration(registry: Registry, name: string, structureTypes: ReadonlySet<unknown>): string {
  const values = namedValues(registry, name).filter(([key]) => name !== 'VkStructureType' || structureTypes.has(key));
  if (lookUp(registry.enumerations, name).is64Bit) {
    return values.map(([key, value]) => `static const VkFlags64 ${key} = 0x${value.toString(16)}ULL;`).join('\n');
  }
  const lines = values.map(([key, value]) => `  ${key} = ${value},\n`).join('');
  return `typedef enum ${name} {\n${lines}  ${name}_MAX_ENUM = 0x7FFFFFFF\n} ${name};`;
}

function declareType(registry: Registry, name: string, structureTypes: ReadonlySet<unknown>): string {
  const { category, base, members } = lookUp(registry.types, name);
  if (OPAQUE_TYPES.includes(name)) return `typedef struct ${name} ${name};`;
  if (category === 'handle') return `${base}(${name})`;
  if (category === 'enum') return declareEnumeration(registry, name, structureTypes);
  if (category !== 'struct') return `typedef ${base} ${name};`;
  return `typedef struct ${name} {\n${members.map(({ text }) => `  ${text};\n`).join('')}} ${name};`;
}

function declareList(name: string, items: readonly string[]): string {
  return [`#define VKOF_${name}(X)`, ...items.map((item) => `  X(${item})`)].join(' \\\n');
}

/** The C declarations, with lists for building function tables and naming results. */
export function writeHeader(registry: Registry): string {
  const commandNames = ['vkGetInstanceProcAddr', ...Object.values(COMMAND_TABLES).flat()];
  const commands = commandNames.map((name) => ({ name, ...lookUp(registry.commands, name) }));
  const types = neededTypes(
    registry,
    commands.flatMap(({ parameters }) => parameters),
  );
  const members = types.flatMap((name) => lookUp(registry.types, name).members);
  const constants = new Set([...EXTRA_CONSTANTS, ...members.flatMap(({ arraySize }) => arraySize ?? [])]);
  const structureTypes = new Set(members.map(({ value }) => value));
  const prototypes = commands.map(
    ({ name, returns, parameters }) =>
      `typedef ${returns}(VKAPI_PTR* PFN_${name})(${parameters.map(({ text }) => text).join(', ')});`,
  );
  const sections = [
    `${banner(registry)}\n// clang-format off\n// NOLINTBEGIN\n${PREAMBLE}`,
    [...constants].map((name) => `#define ${name} ${lookUp(registry.constants, name)}`).join('\n'),
    ...types.map((name) => declareType(registry, name, structureTypes)),
    prototypes.join('\n'),
    ...Object.entries(COMMAND_TABLES).map(([table, names]) => declareList(`${table}_COMMANDS`, names)),
    declareList(
      'RESULTS',
      namedValues(registry, 'VkResult').map(([name]) => name),
    ),
    '// NOLINTEND\n',
  ];
  return sections.join('\n\n');
}
