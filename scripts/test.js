// npm test: installs, builds and runs every test. Arguments go to vitest, as in `npm test -- test/io`.
import { buildForDevelopment } from './setup/addon.js';
import { main, run, tool } from './setup/commands.js';
import { installDependencies } from './setup/dependencies.js';
import { buildDist } from './setup/dist.js';
import { FOR_TESTS, installSystemPackages } from './setup/system-packages.js';
import { fetchValidationLayer } from './setup/validation-layer.js';

main((args) => {
  installSystemPackages(FOR_TESTS);
  fetchValidationLayer();
  installDependencies();
  buildForDevelopment();
  buildDist();
  run([...tool('vitest'), 'run', ...args], { stdio: 'inherit' });
});
