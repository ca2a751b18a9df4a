import { FlatHash, PerfectHash } from '@warpsmith/flathash';
import { checkArray } from '../harness/check.js';
import { tabulate } from '../harness/random.js';
import { randomPairs } from '../suites/hash/data.js';
import type { Operation, Workload } from './workload.js';

export function flatHashWorkload(bits: number): Workload {
  const requests = 2 ** bits;
  const both = randomPairs(bits + 1).keys as Uint32Array;
  const [keys, absent] = [both.slice(0, requests), both.slice(requests)];
  const values = tabulate(requests, (i) => i + 1);

  const operations = (Table: typeof FlatHash | typeof PerfectHash, maxLoad: number): Operation[] =>
    ['hits', 'misses'].map((work) => ({
      name: `${Table.name} ${work}, load ${maxLoad}`,
      requests,
      kernel: `ws_find${Table === PerfectHash ? 'Perfect' : ''}_cooperative`,
      maxTableTransactions: Table === PerfectHash ? 1 : undefined,
      async run(device, count) {
        using map = await Table.create({ device, maxLoad });
        await map.insert(keys, values);
        const found = await count(() => map.find(work === 'hits' ? keys : absent));
        checkArray('values', found.values, work === 'hits' ? values : new Uint32Array(requests));
        const { load } = await map.stats();
        // Bucket counts are primes, which lie far apart in a small table.
        if (bits >= 14 && load < maxLoad - 0.01) throw new Error(`the load is only ${load}`);
      },
    }));
  return {
    structure: 'flathash',
    note: `${requests} random u32 pairs. A perfect table's cells count among all memory.`,
    tableName: 'buckets',
    tableParameters: ['slabs'],
    operations: [
      ...operations(FlatHash, 0.6),
      ...operations(FlatHash, 0.97),
      ...operations(PerfectHash, 0.7),
    ],
  };
}
