// Fills prebuilds/ before `npm pack`. Arguments, such as win32-x64, choose the platforms.
import { main } from './setup/commands.js';
import { installDependencies } from './setup/dependencies.js';
import { buildPrebuilds } from './setup/prebuilds.js';

main((platforms) => {
  installDependencies();
  buildPrebuilds(platforms.length > 0 ? platforms : undefined);
});
