import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { root } from './scripts/paths.js';
import { testEnvironment } from './scripts/test-environment.js';

// Set here, before the workers start: a process reads its library path only at start-up.
Object.assign(process.env, testEnvironment());
// The workers of `npm run test:native`.
const { WARPSMITH_TEST_NODE, WARPSMITH_TEST_PRELOAD } = process.env;
if (WARPSMITH_TEST_NODE) process.execPath = WARPSMITH_TEST_NODE;
if (WARPSMITH_TEST_PRELOAD) process.env.LD_PRELOAD = WARPSMITH_TEST_PRELOAD;

const TESTS = ['test/**/*.test.ts', '{bench,packages/*,examples/**}/test/**/*.test.ts'];
const SUITES = '{packages/*/test,examples/*/test,test/*}/*.conformance.test.ts';

/** CI has no time for these. */
const LEFT_OUT =
  process.env.WARPSMITH_EXHAUSTIVE === '1'
    ? []
    : [
        'bench/test/{suites,python,main,gpu-cost}.test.ts',
        'packages/slabhash/test/cuda-variants.test.ts',
      ];

/** The conformance suites take longest. Started last, one would leave the other core idle. */
class SuitesFirst extends BaseSequencer {
  /** @override @param {import('vitest/node').TestSpecification[]} files */
  async sort(files) {
    /** @param {{ moduleId: string }} file */
    const rank = ({ moduleId }) => Number(!moduleId.includes('.conformance.'));
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    root,
    projects: [
      // These keep their devices open from file to file, so that a shader compiles once a worker.
      { extends: true, test: { name: 'suites', include: [SUITES], isolate: false } },
      {
        extends: true,
        test: { name: 'others', include: TESTS, exclude: [SUITES, '**/node_modules', ...LEFT_OUT] },
      },
    ],
    pool: 'forks',
    maxWorkers: 2,
    sequence: { sequencer: SuitesFirst },
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // Built packages load as they do for a user, so each has one copy of its classes and state.
    server: { deps: { external: [/\/packages\/[^/]+\/dist\//] } },
  },
});
