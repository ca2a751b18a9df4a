import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../scripts/paths.js';

// `npm run test:gpu` runs them so, and CI does not. A group that is left with no device is a failure.
test('the exhaustive conformance suites load, and no group of them is empty', () => {
  const vitest = join(root, 'node_modules/vitest/vitest.mjs');
  const args = ['run', '--project', 'suites', '--maxWorkers=1', '-t', '^no test has this name$'];
  const { status, stderr } = spawnSync(process.execPath, [vitest, ...args], {
    cwd: root,
    env: { ...process.env, WARPSMITH_EXHAUSTIVE: '1' },
    encoding: 'utf8',
  });
  expect(status, stderr).toBe(0);
});
