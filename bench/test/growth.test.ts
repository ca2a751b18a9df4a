import { expect, test } from 'vitest';
import { growthOf } from '../harness/growth.js';
import { shuffled, tabulate } from '../harness/random.js';

const taking = (name, seconds) => ({ name, prepare: async () => async () => ({ seconds }) });
const row = (name, items, seconds, more = {}) => ({
  name,
  items,
  ours: taking('ours', seconds),
  ...more,
});

async function linesOf(usual, larger) {
  const lines = [];
  for await (const line of growthOf(usual, larger)) lines.push(line);
  return lines;
}

test('a quadratic row shows as such, and one of its own size is left out', async () => {
  const fixed = row('b', 5, 1, { hasOwnSize: true });
  expect(await linesOf([row('a', 1e6, 1), fixed], [fixed, row('a', 8e6, 64)])).toEqual([
    'a: 8.0× the items, each in 8.00× the time (1.00 to 0.125 million a second)',
  ]);
});

test('our own rivals are measured, and peers are not', async () => {
  const peers = (seconds) => [taking('peer', 1), { ...taking('tree', seconds), isOurs: true }];
  const lines = await linesOf(
    [row('a', 1e6, 1, { peers: peers(1) })],
    [row('a', 1e7, 10, { peers: peers(20) })],
  );
  expect(lines.map((line) => line.replace(/:.* in (.*) the time.*/, ' $1'))).toEqual([
    'a, ours 1.00×',
    'a, tree 2.00×',
  ]);
});

test.for([2, 3, 1024, 1025, 10240])('a shuffle of %i numbers has each once', (count) => {
  expect(tabulate(count, (i) => shuffled(i, count)).sort()).toEqual(tabulate(count, (i) => i));
});

test('the machine’s limit is measured beside a row', async () => {
  const [line] = await linesOf(
    [row('a', 1e6, 1, { limit: taking('copy', 1) })],
    [row('a', 1e7, 30, { limit: taking('copy', 25) })],
  );
  expect(line).toMatch(/each in 3.00× the time .*; copy in 2.50×$/);
});
