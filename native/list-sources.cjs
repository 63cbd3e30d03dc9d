// Prints the addon's sources for binding.gyp, which cannot search folders. The builds pick from platform/ by name.
const { readdirSync } = require('node:fs');

const files = readdirSync(__dirname, { recursive: true }).map((name) => `native/${name.replaceAll('\\', '/')}`);
const sources = files.filter((file) => file.endsWith('.cpp') && !file.startsWith('native/platform/'));
console.log(sources.sort().join('\n'));
