/** All of our maps side by side, for docs/choosing.md. */
import { BTree } from '@warpsmith/btree';
import { CuckooHash } from '@warpsmith/cuckoo';
import { FlatHash, HashFight, PerfectHash } from '@warpsmith/flathash';
import { Lsm } from '@warpsmith/lsm';
import type { Device } from '@warpsmith/runtime';
import { SlabHash } from '@warpsmith/slabhash';
import { countOf } from '../../harness/size.js';
import type { Contender, Row, Suite } from '../../harness/suite.js';
import { randomPairs, randomPairsMissed, type Dataset, type KeyType } from '../hash/data.js';
import { ours, type OurMap } from '../hash/our-table.js';
import type { TableKind } from '../hash/table.js';
import { erasing, finding, inserting } from '../hash/workloads.js';

const LOADS = [0.5, 0.7, 0.8, 0.9, 0.97];
const PERFECT_LOAD = 0.8;

/** Its one insert is the build. */
function hashFight(device: Device): OurMap {
  let table: HashFight<KeyType, 'u32'> | undefined;
  return {
    insert: async (keys, values) =>
      void (table = await HashFight.build<KeyType>(keys, values, { device })),
    find: (keys, options) => table!.find(keys, options),
    erase: () => Promise.reject(new Error('HashFight is static')),
    size: () => table!.size(),
    stats: () => table!.stats(),
    dispose: () => table?.dispose(),
  };
}

function hashTables(device: Device, options: { maxLoad?: number; capacity?: number }): TableKind[] {
  const classes = [
    SlabHash,
    CuckooHash,
    FlatHash,
    ...((options.maxLoad ?? 0) > PERFECT_LOAD ? [] : [PerfectHash]),
  ];
  return classes.map((Table) =>
    ours(Table.name, device, 'out', () => Table.create<KeyType>({ ...options, device })),
  );
}

export const tables: Suite = (device, bits = 23) => {
  if (device.kind !== 'cpu') return { notes: [], rows: [] };
  const random = (): Dataset => randomPairs(bits);
  const missed = (): Dataset => randomPairsMissed(bits);
  const row = (name: string, kinds: TableKind[], workload: (kind: TableKind) => Contender): Row => {
    const [first, ...peers] = kinds.map((kind) => ({ ...workload(kind), isOurs: true }));
    return { name, items: countOf(bits), ours: first, peers };
  };
  const dynamic = [
    ...hashTables(device, {}),
    ...[BTree, Lsm].map((Map) =>
      ours(Map.name, device, 'out', () => Map.create<KeyType>({ device })),
    ),
  ];
  const all = [...dynamic, ours('HashFight', device, 'out', async () => hashFight(device))];
  return {
    bits,
    notes: [
      `2^${bits} random distinct u32 pairs, in one batch. Finds write to existing arrays. The first column is SlabHash.`,
    ],
    rows: [
      row('build', all, (kind) => inserting(kind, random)),
      row('hits', all, (kind) => finding(kind, random)),
      row('misses', all, (kind) => finding(kind, missed)),
      row('erase', dynamic, (kind) => erasing(kind, random)),
      ...LOADS.flatMap((maxLoad) => {
        const sized = hashTables(device, { maxLoad, capacity: countOf(bits) });
        return [
          row(`hits at load ${maxLoad}`, sized, (kind) => finding(kind, random)),
          row(`misses at load ${maxLoad}`, sized, (kind) => finding(kind, missed)),
        ];
      }),
    ],
  };
};
