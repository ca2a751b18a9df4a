import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { openDevice } from '@warpsmith/runtime';
import { expect, test } from 'vitest';
import { innerJoin } from '../join.js';

const MAIN = fileURLToPath(new URL('../main.ts', import.meta.url));
const DATA = process.env.WARPSMITH_DATA;

test('repeated keys join pairwise, and nulls join nothing', async () => {
  const [left, right] = [
    [0n, null, 9n, -1n, 0n],
    [null, 0n, -1n, 0n],
  ];
  expect(await innerJoin(left, right, 4, await openDevice('cpu'))).toEqual({
    count: 5,
    pairs: [
      [0, 1],
      [0, 3],
      [3, 2],
      [4, 1],
    ],
  });
});

test.skipIf(!DATA)('the command joins 67,180 routes with their source airports', () => {
  const files = ['routes', 'airports'].map((name) => join(DATA, `tables/${name}.csv`));
  const args = [
    '--import',
    'tsx',
    MAIN,
    ...files,
    ...'--left 4 --right 1 --top 1 --device cpu'.split(' '),
  ];
  const { stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  expect(stdout).toMatch(
    /^67180 rows, from 67663 and 7698\n2B \| 410 \| AER \| 2965 .* \| 2965 \| Sochi.*\n$/,
  );
});
