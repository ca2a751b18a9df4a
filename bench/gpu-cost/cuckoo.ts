import { CuckooHash, type Preset } from '@warpsmith/cuckoo';
import { checkArray } from '../harness/check.js';
import { tabulate } from '../harness/random.js';
import { randomPairs } from '../suites/hash/data.js';
import type { Operation, Workload } from './workload.js';

const LOAD = 0.9;

export function cuckooWorkload(bits: number): Workload {
  // Every preset can have a power of two of slots.
  const requests = Math.floor(LOAD * 2 ** bits);
  const both = randomPairs(bits + 1).keys as Uint32Array;
  const [keys, absent] = [both.slice(0, requests), both.slice(-requests)];
  const values = tabulate(requests, (i) => i + 1);

  const operation = (preset: Preset, work: 'hits' | 'misses' | 'build'): Operation => ({
    name: `${preset} ${work}`,
    requests,
    kernel:
      work === 'build'
        ? 'ws_claim_cooperative'
        : `ws_find${preset === 'twoLevel' ? '' : '_cooperative'}`,
    maxTableTransactions: work === 'hits' && preset !== 'twoLevel' ? 1.5 : undefined,
    async run(device, count) {
      const maxLoad = preset === 'twoLevel' ? undefined : LOAD;
      using map = await CuckooHash.create({ device, preset, maxLoad, capacity: requests });
      const insert = (): Promise<void> => map.insert(keys, values);
      await (work === 'build' ? count(insert) : insert());
      const find = (): Promise<{ values: Uint32Array }> =>
        map.find(work === 'misses' ? absent : keys);
      const found = await (work === 'build' ? find() : count(find));
      checkArray('values', found.values, work === 'misses' ? new Uint32Array(requests) : values);
    },
  });
  return {
    structure: 'cuckoo',
    note: `${requests} random u32 pairs at load ${LOAD}, or for twoLevel 0.71.`,
    tableParameters: ['buckets', 'stash', 'links'],
    operations: [
      ...(['hits', 'misses', 'build'] as const).map((work) => operation('bucketed', work)),
      ...(['hive', 'dycuckoo', 'compact', 'twoLevel'] as const).map((preset) =>
        operation(preset, 'hits'),
      ),
    ],
  };
}
