import { defineConfig } from 'vitest/config';
import { root } from './scripts/paths.js';
import { testEnvironment } from './scripts/test-environment.js';

// Set here, before the workers start: a process reads its library path only at start-up.
Object.assign(process.env, testEnvironment());

export default defineConfig({
  test: {
    root,
    include: ['test/**/*.test.ts', '{bench,packages/*,examples/**}/test/**/*.test.ts'],
    pool: 'forks',
    maxWorkers: 2,
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // Built packages load as they do for a user, so each has one copy of its classes and state.
    server: { deps: { external: [/\/packages\/[^/]+\/dist\//] } },
  },
});
