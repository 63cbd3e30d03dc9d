// npm run test:sanitize: the tests that reach native code, with the addon and the test driver under ASan and UBSan.
import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildWithCMake } from './setup/addon.js';
import { main, outputOf, ROOT, run, tool } from './setup/commands.js';
import { installDependencies } from './setup/dependencies.js';
import { buildDist } from './setup/dist.js';
import { FOR_TEST_DRIVER, installSystemPackages } from './setup/system-packages.js';
import { fetchValidationLayer } from './setup/validation-layer.js';

const BUILD = 'build-sanitize';
const SUITES = [
  'test/faults/',
  'test/cpu/',
  'test/dataset/layouts',
  'test/dataset/score/motion-stats',
  ...['color', 'encoders', 'range', 'stacks', 'video-pipe'].map((name) => `test/io/${name}`),
];
// Sanitized code is several times slower.
const TIME_LIMIT = '--testTimeout=600000';

// Reports go to files, so that one counts even if it comes from a child process that was expected to fail.
const REPORTS = join(ROOT, BUILD, 'reports');

/** @returns {NodeJS.ProcessEnv} */
function sanitizerEnv() {
  // Node is not built with ASan, which must be loaded first and needs to find the C++ library then.
  const libraries = ['libasan.so', 'libstdc++.so'].map((name) => outputOf(['g++', `-print-file-name=${name}`]));
  return {
    LD_PRELOAD: libraries.join(':'),
    // Node and Vulkan's layers leave memory at exit. Our leaks show in the test driver's counts of live objects.
    ASAN_OPTIONS: `detect_leaks=0:allocator_may_return_null=1:log_path="${REPORTS}/asan"`,
    UBSAN_OPTIONS: `print_stacktrace=1:log_path="${REPORTS}/ubsan"`,
    VK_OPTICAL_FLOW_ADDON: join(ROOT, BUILD, 'Release/vk_optical_flow.node'),
    VKOF_BUILD_DIR: BUILD,
  };
}

function failOnReports() {
  const reports = readdirSync(REPORTS).map((name) => readFileSync(join(REPORTS, name), 'utf8'));
  if (reports.length > 0) throw new Error(`the sanitizers reported:\n${reports.join('\n')}`);
}

main((args) => {
  if (process.platform !== 'linux') throw new Error('the sanitizer run needs Linux and GCC');
  installSystemPackages(FOR_TEST_DRIVER);
  fetchValidationLayer();
  installDependencies();
  buildWithCMake(BUILD, ['VKOF_SANITIZE=ON', 'CMAKE_CXX_COMPILER=g++']);
  buildDist();
  rmSync(REPORTS, { recursive: true, force: true });
  mkdirSync(REPORTS);
  try {
    run([...tool('vitest'), 'run', ...SUITES, TIME_LIMIT, ...args], { env: sanitizerEnv(), stdio: 'inherit' });
  } finally {
    failOnReports();
  }
});
