import { defineConfig } from 'vitest/config';

const PACKAGED = ['test/package/**/*.test.ts', 'test/windows/**/*.test.ts'];

export default defineConfig({
  test: {
    // The Vulkan loader reads its environment per process, so each file needs a process of its own.
    pool: 'forks',
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      { extends: true, test: { name: 'source', include: ['test/**/*.test.ts'], exclude: PACKAGED } },
      {
        extends: true,
        // These install the tarball and compile from source. They come last, so that they slow no other test.
        test: {
          name: 'package',
          include: PACKAGED,
          globalSetup: 'test/package/pack.ts',
          sequence: { groupOrder: 1 },
          testTimeout: 900_000,
          hookTimeout: 900_000,
        },
      },
    ],
  },
});
