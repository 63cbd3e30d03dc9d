import { writeHeader } from './c-header.js';
import { readRegistry } from './registry.js';
import { writeConstants, writeEnumerations } from './typescript.js';

/** The text of each generated file, by its path in the project. */
export function generateFiles(registryXml: string): Record<string, string> {
  const registry = readRegistry(registryXml);
  return {
    'native/vulkan/generated/vulkan.h': writeHeader(registry),
    'lib/vulkan/generated/constants.ts': writeConstants(registry),
    'lib/vulkan/generated/enumerations.ts': writeEnumerations(registry),
  };
}
