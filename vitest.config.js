import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { root, tools } from './scripts/paths.js';
import { swiftShaderEnvironment } from './scripts/swiftshader.js';

// Set here, before the workers start: a process reads its library path only at start-up.
process.env.WARPSMITH_CACHE = join(tools, 'cache');
if (!process.env.VK_ICD_FILENAMES) Object.assign(process.env, swiftShaderEnvironment());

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
