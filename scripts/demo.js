// npm run demo: installs, builds, and computes the flow of a generated scene.
import { buildWithNodeGyp } from './setup/addon.js';
import { main, run, tool } from './setup/commands.js';
import { installDependencies } from './setup/dependencies.js';
import { buildDist } from './setup/dist.js';

main(() => {
  installDependencies();
  buildWithNodeGyp();
  buildDist();
  run([...tool('tsx'), 'scripts/demo-scene.ts'], { stdio: 'inherit' });
});
