import { defineConfig } from 'vitest/config';

/** These need more than Node (the registry, a broker, a browser), so each runs only under its own `--mode`. */
const SUITES = ['packaging', 'kafka', 'browser'];

export default defineConfig(({ mode }) => ({
  test: SUITES.includes(mode)
    ? { include: [`test/${mode}/*.test.ts`], testTimeout: 600_000, hookTimeout: 600_000, fileParallelism: false }
    : {
        include: ['test/**/*.test.ts'],
        exclude: SUITES.map((suite) => `test/${suite}/**`),
        testTimeout: 120_000,
        maxWorkers: '100%',
        // Files share their modules, so that each worker loads and compiles the product once.
        isolate: false,
        unstubEnvs: true,
      },
}));
