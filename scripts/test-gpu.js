// npm run test:gpu: the conformance suite on this machine's GPU. Where there is none it fails.
import { buildWithNodeGyp } from './setup/addon.js';
import { main, run, tool } from './setup/commands.js';
import { installDependencies } from './setup/dependencies.js';
import { buildDist } from './setup/dist.js';

main((args) => {
  installDependencies();
  buildWithNodeGyp();
  buildDist();
  const env = { VKOF_REQUIRE_GPU: '1' };
  run([...tool('vitest'), 'run', 'test/conformance/gpu.test.ts', ...args], { env, stdio: 'inherit' });
});
