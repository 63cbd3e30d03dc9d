// npm run build: the addon and dist/, or with `native` or `ts` one of them.
import { buildForDevelopment } from './setup/addon.js';
import { main } from './setup/commands.js';
import { installDependencies } from './setup/dependencies.js';
import { buildDist } from './setup/dist.js';

main(([part]) => {
  installDependencies();
  if (part !== 'ts') buildForDevelopment();
  if (part !== 'native') buildDist();
});
