import { openDevice } from '@warpsmith/runtime';
import { expect, test } from 'vitest';
import { measure } from '../harness/measure.js';
import { randomPairs } from '../suites/hash/data.js';
import { inPython } from '../suites/python/child.js';
import { python } from '../suites/python/index.js';

test('every row of the python suite gets right results, and judges its targets', async () => {
  for (const row of python(await openDevice('cpu'), 10).rows) {
    const result = await measure(row, 1);
    expect(result.error).toBeUndefined();
    expect(result.targets[0].status).toMatch(/^(met|missed)$/);
  }
});

test.for(['slabhash-insert', 'slabhash-find', 'slabhash-sum', 'pandas-find', 'polars-sum'])(
  'one wrong value fails %s',
  async (id) => {
    const data = structuredClone(randomPairs(8));
    data.probe.values[200] ^= 1;
    const ours = inPython(id, id, { dataset: () => data, dtype: 'uint32', threads: 1 });
    expect((await measure({ name: id, items: 1, ours }, 1)).error).toMatch(/wrong result/);
  },
);
