import { multisplit, sort } from '@warpsmith/multisplit';
import { checkArray } from '../harness/check.js';
import { randomColumns, sortedColumns, splitKeys } from '../suites/sort/webgpu-data.js';
import { BUCKET_COUNTS, METHODS } from '../suites/sort/webgpu.js';
import type { Operation, Workload } from './workload.js';

export function multisplitWorkload(bits: number): Workload {
  const { keys, values } = randomColumns(bits);
  const operation = (name: string, run: Operation['run']): Operation => ({
    name,
    requests: keys.length,
    kernel: 'ws_scatter',
    run,
  });
  const splits = BUCKET_COUNTS.flatMap((buckets) =>
    METHODS.map((method) =>
      operation(`multisplit, ${buckets} buckets, ${method}`, async (device, count) => {
        const options = { device, method, bits: [0, Math.log2(buckets)] } as const;
        const result = await count(() => multisplit(keys, options));
        const expected = splitKeys(keys, buckets);
        checkArray('keys', result.keys, expected.keys);
        checkArray('offsets', result.offsets, expected.offsets);
      }),
    ),
  );
  const sorts = [
    operation('sort keys', async (device, count) => {
      checkArray('keys', (await count(() => sort(keys, { device }))).keys, keys.toSorted());
    }),
    operation('sort pairs', async (device, count) => {
      const result = await count(() => sort(keys, { device, values }));
      const expected = sortedColumns({ keys, values });
      checkArray('keys', result.keys, expected.keys);
      checkArray('values', result.values, expected.values);
    }),
  ];
  return {
    structure: 'multisplit',
    note: `2^${bits} random u32 keys. Writing a column once takes at least 1/32 (0.031) a key; a sort writes it 4 times.`,
    tableName: 'output',
    tableParameters: ['keysOut', 'valuesOut'],
    operations: [...splits, ...sorts],
  };
}
