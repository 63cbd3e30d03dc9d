import { lookUp, type Registry } from './registry.js';
import { banner, COMPLETE_ENUMERATIONS, namedValues, PUBLIC_VALUES } from './selection.js';

function literal(registry: Registry, enumeration: string, value: bigint): string {
  return lookUp(registry.enumerations, enumeration).is64Bit ? `0x${value.toString(16)}n` : `${value}`;
}

function withoutPrefix(name: string): string {
  return name.replace(/^VK_/, '');
}

/** The public constants: the spec's names less `VK_`. 64-bit flags are bigints. */
export function writeConstants(registry: Registry): string {
  const groups = Object.keys(PUBLIC_VALUES).map((enumeration) =>
    namedValues(registry, enumeration)
      .map(([name, value]) => {
        const declaration = `export const ${withoutPrefix(name)} = ${literal(registry, enumeration, value)};`;
        return `/** A value of \`${enumeration}\`. */\n${declaration}\n`;
      })
      .join(''),
  );
  return [`${banner(registry)}\n`, ...groups].join('\n');
}

/** Each enumeration as a table from name to value, for checks and messages. */
export function writeEnumerations(registry: Registry): string {
  const tables = Object.keys(PUBLIC_VALUES).map((enumeration) => {
    const values = COMPLETE_ENUMERATIONS.includes(enumeration)
      ? [...lookUp(registry.enumerations, enumeration).values]
      : namedValues(registry, enumeration);
    const rows = values.map(([name, value]) => `  ${withoutPrefix(name)}: ${literal(registry, enumeration, value)},\n`);
    return `export const ${enumeration} = {\n${rows.join('')}};\n`;
  });
  return [`${banner(registry)}\n`, ...tables].join('\n');
}
