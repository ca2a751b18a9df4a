import { describe, expect, test } from 'vitest';
import { measure } from '../harness/measure.js';
import * as data from '../suites/hash/data.js';
import { erasing, finding, inserting, mixing } from '../suites/hash/workloads.js';

const BITS = 9;
const Op = { find: 0, insert: 1, erase: 2 };

class Model {
  async build({ keys, values, merge }) {
    this.map = new Map();
    keys.forEach((key, i) => {
      const before = merge === 'sum' ? (this.map.get(key) ?? 0) : 0;
      this.map.set(key, (before + values[i]) >>> 0);
    });
    return 1;
  }
  async find(keys) {
    const { result } = await this.apply({ keys, ops: new Uint8Array(keys.length) });
    return { seconds: 1, result: [result] };
  }
  async erase(keys) {
    for (const key of keys) this.map.delete(key);
    return 1;
  }
  async apply({ ops, keys, values }) {
    const result = { values: [], found: [] };
    keys.forEach((key, i) => {
      result.found.push(Number(this.map.has(key)));
      result.values.push(ops[i] === Op.find ? (this.map.get(key) ?? 0) : 0);
      if (ops[i] === Op.insert) this.map.set(key, values[i]);
      if (ops[i] === Op.erase) this.map.delete(key);
    });
    return { seconds: 1, result };
  }
  size = async () => this.map.size;
  bytes = async () => undefined;
  dispose() {}
}

/** Gets one value wrong, in the last answer of a find. */
class WrongValue extends Model {
  async find(keys) {
    const timed = await super.find(keys);
    timed.result[0].values[keys.length - 1]++;
    return timed;
  }
}

const random = () => data.randomPairs(BITS);
const workloads = Object.entries({
  insert: (kind) => inserting(kind, random),
  'insert u64': (kind) => inserting(kind, () => data.randomPairs(BITS, 'u64')),
  sum: (kind) => inserting(kind, () => data.summedPairs(BITS)),
  find: (kind) => finding(kind, random),
  misses: (kind) => finding(kind, () => data.randomPairsMissed(BITS)),
  erase: (kind) => erasing(kind, random),
  mixed: (kind) => mixing(kind, random, () => data.mixedBatch(BITS, Op)),
  ...Object.fromEntries(
    data.PATTERNS.map((name) => [
      name,
      (kind) => inserting(kind, () => data.patternedPairs(BITS, name)),
    ]),
  ),
});

describe.each(workloads)('%s', (name, workload) => {
  const run = (Table) => {
    const ours = workload({ name: 'model', open: () => new Table() });
    return measure({ name, items: 1e6, ours, warmUp: false }, 1);
  };

  test('accepts a plain model', async () => {
    expect(await run(Model)).toMatchObject({ ours: { median: 1 } });
  });

  test('catches one wrong value', async () => {
    expect((await run(WrongValue)).error).toMatch(/wrong result: values\[\d+\]/);
  });
});

test.each([8, 13])('2^%i random keys are each probed once, in another order', (bits) => {
  const { keys, probe } = data.randomPairs(bits);
  expect(new Set(keys).size).toBe(2 ** bits);
  expect(probe.keys.toSorted()).toEqual(keys.toSorted());
  expect(keys.filter((key, i) => key === probe.keys[i]).length).toBeLessThan(10);
});
