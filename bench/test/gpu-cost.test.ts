import { expect, test } from 'vitest';
import { formatCosts, measureCosts } from '../gpu-cost/index.js';

// These are counts, not timings, so they can be held.
test('a slab hash find takes about one transaction and few registers', async () => {
  const [costs] = await measureCosts(12, /^(find|insert|erase|mixed)/);
  const row = (name) => costs.rows.find((candidate) => candidate.name === name);
  for (const name of ['find', 'find, misses']) {
    expect(row(name).tableTransactions).toBeGreaterThanOrEqual(1);
    expect(row(name).tableTransactions).toBeLessThanOrEqual(1.15);
    expect(row(name).atomics).toBe(0);
  }
  expect(row('find, thread schedule').tableTransactions).toBeGreaterThan(4);
  expect(row('erase').atomics).toBeGreaterThanOrEqual(1);
  expect(costs.registers.ws_find_cooperative).toHaveLength(2);
  expect(Math.max(...costs.registers.ws_find_cooperative)).toBeLessThanOrEqual(40);
  expect(formatCosts(costs)).toMatch(/^met +find: ≤ 1.15 table transactions/m);
});

test('reordering before a multisplit writes saves transactions', async () => {
  const [{ rows }] = await measureCosts(12, /256 buckets/);
  const [direct, warp, block] = rows.map((row) => row.tableTransactions);
  expect(warp).toBeLessThan(direct);
  expect(block).toBeLessThan(direct / 2);
  expect(block).toBeGreaterThanOrEqual(1 / 32);
});

test('a cuckoo hit at load 0.9 takes at most 1.5 transactions, and a miss two', async () => {
  const [{ rows }] = await measureCosts(12, /^bucketed (hits|misses)/);
  const [hits, misses] = rows.map((row) => row.tableTransactions);
  expect(hits).toBeGreaterThan(1);
  expect(hits).toBeLessThanOrEqual(1.5);
  expect(misses).toBe(2);
});

test('a perfect table reads exactly one bucket, hit or miss', async () => {
  const [{ rows }] = await measureCosts(12, /^PerfectHash/);
  expect(rows.map((row) => row.tableTransactions)).toEqual([1, 1]);
});
