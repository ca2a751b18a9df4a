import { expect, test } from 'vitest';
import { runBin } from '../scripts/exec.js';

// `npm run test:gpu` runs them so, and CI does not. A group that is left with no device is a failure.
test('the exhaustive conformance suites load, and no group of them is empty', () => {
  const args = ['run', '--project', 'suites', '--maxWorkers=1', '-t', '^no test has this name$'];
  const env = { WARPSMITH_EXHAUSTIVE: '1' };
  expect(() => runBin('vitest', args, { env, quiet: true })).not.toThrow();
});
