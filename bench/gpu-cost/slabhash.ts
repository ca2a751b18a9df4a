import { Op, SlabHash, type SlabHashOptions } from '@warpsmith/slabhash';
import { checkArray } from '../harness/check.js';
import { tabulate } from '../harness/random.js';
import { randomPairs } from '../suites/hash/data.js';
import type { Operation, Workload } from './workload.js';

const LOAD = 0.6;
const SLOTS = 15;

type Count = Parameters<Operation['run']>[1];

export function slabHashWorkload(bits: number): Workload {
  const requests = 2 ** bits;
  // The second half is never stored.
  const both = randomPairs(bits + 1).keys as Uint32Array;
  const [keys, absent] = [both.slice(0, requests), both.slice(requests)];
  const values = tabulate(requests, (i) => i + 1);
  const bucketCount = Math.round(requests / (LOAD * SLOTS));

  const on =
    (
      filled: boolean,
      act: (map: SlabHash, count: Count) => Promise<void>,
      options: SlabHashOptions<'u32', 'u32'> = {},
    ): Operation['run'] =>
    async (device, count) => {
      using map = await SlabHash.create({ ...options, device, bucketCount, growBuckets: false });
      if (filled) await map.insert(keys, values);
      await act(map, count);
    };
  const finds =
    (queries: Uint32Array, expected: Uint32Array) => async (map: SlabHash, count: Count) =>
      checkArray('values', (await count(() => map.find(queries))).values, expected);
  const holds = async (map: SlabHash, expected: Uint32Array): Promise<void> =>
    checkArray('values', (await map.find(keys)).values, expected);
  const zeros = new Uint32Array(requests);
  const ops = Uint8Array.from(keys, (_, i) => [Op.find, Op.insert, Op.find, Op.erase][i % 4]);
  const targets = { maxTableTransactions: 1.15, maxRegisters: 40 };

  const operations: Omit<Operation, 'requests'>[] = [
    { name: 'find', kernel: 'ws_find_cooperative', ...targets, run: on(true, finds(keys, values)) },
    {
      name: 'find, misses',
      kernel: 'ws_find_cooperative',
      ...targets,
      run: on(true, finds(absent, zeros)),
    },
    {
      name: 'find, thread schedule',
      kernel: 'ws_find',
      run: on(true, finds(keys, values), { schedule: 'thread' }),
    },
    {
      name: 'insert',
      kernel: 'ws_place_cooperative',
      run: on(false, async (map, count) => {
        await count(() => map.insert(keys, values));
        await holds(map, values);
      }),
    },
    {
      name: 'erase',
      kernel: 'ws_erase_cooperative',
      run: on(true, async (map, count) => {
        await count(() => map.erase(keys));
        await holds(map, zeros);
      }),
    },
    {
      name: 'mixed apply',
      kernel: 'ws_apply_cooperative',
      run: on(true, async (map, count) => {
        await count(() => map.apply(ops, keys, keys));
        await holds(
          map,
          tabulate(requests, (i) => [values[i], keys[i], values[i], 0][i % 4]),
        );
      }),
    },
  ];
  return {
    structure: 'slabhash',
    note: `2^${bits} random u32 pairs at load ${LOAD}. mixed apply: 50% finds, 25% overwrites, 25% erases.`,
    tableParameters: ['slabs'],
    operations: operations.map((operation) => ({ ...operation, requests })),
  };
}
