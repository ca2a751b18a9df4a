import { expect, test } from 'vitest';
import { growthOf } from '../harness/growth.js';

const row = (name, items, seconds) => ({
  name,
  items,
  ours: { name: 'ours', prepare: async () => async () => ({ seconds }) },
});

test('a quadratic row shows as such, and one of fixed size is left out', async () => {
  const lines = [];
  for await (const line of growthOf(
    [row('a', 1e6, 1), row('b', 5, 1)],
    [row('b', 5, 1), row('a', 8e6, 64)],
  ))
    lines.push(line);
  expect(lines).toEqual([
    'a: 8× the items, each in 8.00× the time (1.00 to 0.125 million a second)',
  ]);
});
