import { defineConfig } from 'vitest/config';

const project = (name, test) => ({ test: { name, ...test } });

export default defineConfig({
  test: {
    // Many tests wait on a child process, so no core is kept back.
    maxWorkers: '100%',
    projects: [
      project('unit', {
        include: ['test/**/*.test.ts'],
        exclude: ['test/corpus/**', 'test/integration/**', 'test/released/**'],
        testTimeout: 60_000,
      }),
      project('corpus', { include: ['test/corpus/**/*.test.ts'], testTimeout: 180_000 }),
      project('integration', {
        include: ['test/integration/*.test.ts', 'test/released/*.test.ts'],
        testTimeout: 180_000,
        hookTimeout: 180_000,
        fileParallelism: false,
      }),
    ],
  },
});
