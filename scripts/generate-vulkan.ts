// Writes the Vulkan declarations from Khronos' registry: npx tsx scripts/generate-vulkan.ts PATH/TO/vk.xml
import { readFileSync, writeFileSync } from 'node:fs';
import { generateFiles } from './vulkan-generator/index.js';

const [registryPath] = process.argv.slice(2);
if (!registryPath) {
  console.error('usage: npx tsx scripts/generate-vulkan.ts PATH/TO/vk.xml');
  process.exit(2);
}
for (const [path, text] of Object.entries(generateFiles(readFileSync(registryPath, 'utf8')))) {
  writeFileSync(new URL(`../${path}`, import.meta.url), text);
}
