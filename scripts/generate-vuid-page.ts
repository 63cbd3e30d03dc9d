// Writes docs/vuids.md from the table of rules: npx tsx scripts/generate-vuid-page.ts
import { writeFileSync } from 'node:fs';
import { vuidPage } from './vuid-page.js';

writeFileSync(new URL('../docs/vuids.md', import.meta.url), vuidPage());
