import { defineConfig } from 'vitest/config';

// The packaging tests install from the registry, so they run only when asked for.
export default defineConfig(({ mode }) => ({
  test:
    mode === 'packaging'
      ? { include: ['test/packaging/*.test.ts'], testTimeout: 600_000, hookTimeout: 600_000 }
      : { include: ['test/**/*.test.ts'], exclude: ['test/packaging/**'], testTimeout: 120_000 },
}));
