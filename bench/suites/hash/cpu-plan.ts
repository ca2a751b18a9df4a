import type { Device } from '@warpsmith/runtime';
import { Op, SlabMultiMap } from '@warpsmith/slabhash';
import { countOf } from '../../harness/size.js';
import type { Contender, Plan, Row } from '../../harness/suite.js';
import {
  type Dataset,
  type KeyType,
  type MixedBatch,
  mixedBatch,
  multimapPairs,
  PAIRS_PER_MULTIMAP_KEY,
  PAIRS_PER_SUMMED_KEY,
  randomPairs,
  randomPairsMissed,
  summedPairs,
} from './data.js';
import { multimapRows } from './multimap-rows.js';
import { boost, jsMap, libcuckoo } from './peers.js';
import { randomLines } from './random-lines.js';
import { patternRows, reorderRows } from './self-rows.js';
import { type Placement, slabHash } from './our-table.js';
import type { TableKind } from './table.js';
import { erasing, finding, inserting, mixing } from './workloads.js';

const SWEEP_BITS = [10, 13, 16, 19, 22, 24, 27];
/** A smaller batch is repeated up to this many keys, to take a measurable time. */
const MIN_TRIAL_BITS = 20;
/** JavaScript's Map slows to a crawl well before its limit of 2^24 entries. */
const MAX_MAP_BITS = 22;

const threadsOf = (device: Device): number => device.threads ?? 1;

function targetRows(device: Device, bits: number): Row[] {
  const threads = threadsOf(device);
  const items = countOf(bits);
  const random = (): Dataset => randomPairs(bits);
  const missed = (): Dataset => randomPairsMissed(bits);

  const findRow = (name: string, arrays: Placement, data: () => Dataset): Row => {
    const ours = finding(slabHash(device, arrays), data);
    const limit = randomLines(threads, ours.tableBytes, data);
    return { name, items, ours, peers: [finding(boost(threads), data)], limit };
  };
  const finder = finding(slabHash(device, 'host'), random);
  return [
    {
      name: 'insert',
      items,
      ours: inserting(slabHash(device, 'host'), random),
      peers: [
        { ...inserting(boost(threads), random), atLeast: 2.5 },
        { ...inserting(libcuckoo(threads), random), atLeast: 1 },
      ],
      maxBytesPerKey: 18,
    },
    {
      name: 'find',
      items,
      ours: finder,
      peers: [
        { ...finding(boost(threads), random), atLeast: 3 },
        finding(libcuckoo(threads), random),
      ],
      limit: { ...randomLines(threads, finder.tableBytes, random), atLeast: 0.6 },
    },
    findRow('find, out', 'out', random),
    findRow('find, misses', 'host', missed),
  ];
}

function otherRows(device: Device, bits: number): Row[] {
  const threads = threadsOf(device);
  const row = (name: string, key: KeyType, workload: (kind: TableKind) => Contender): Row => ({
    name,
    items: countOf(bits),
    ours: workload(slabHash(device, 'host', { key })),
    peers: [workload(boost(threads, key)), workload(libcuckoo(threads, key))],
  });
  const random = (): Dataset => randomPairs(bits);
  const wide = (): Dataset => randomPairs(bits, 'u64');
  const summed = (): Dataset => summedPairs(bits);
  const mix = (): MixedBatch => mixedBatch(bits, Op);
  return [
    row('erase', 'u32', (kind) => erasing(kind, random)),
    row('mixed apply', 'u32', (kind) => mixing(kind, random, mix)),
    row('sum by key', 'u32', (kind) => inserting(kind, summed)),
    row('insert, u64 keys', 'u64', (kind) => inserting(kind, wide)),
    row('find, u64 keys', 'u64', (kind) => finding(kind, wide)),
  ];
}

function mapRows(device: Device, bits: number): Row[] {
  const random = (): Dataset => randomPairs(bits);
  return Object.entries({ insert: inserting, find: finding }).map(([name, workload]) => ({
    name: `${name} 2^${bits}, Map`,
    items: countOf(bits),
    hasOwnSize: true,
    ours: workload(slabHash(device, 'host'), random),
    peers: [workload(jsMap, random)],
  }));
}

function sweepRows(device: Device, bits: number, trialBits: number): Row[] {
  const threads = threadsOf(device);
  const random = (): Dataset => randomPairs(bits);
  const repeats = 2 ** Math.max(0, trialBits - bits);
  const shared = { items: countOf(bits) * repeats, warmUp: bits <= 24, hasOwnSize: true };
  const finder = finding(slabHash(device, 'host'), random, repeats);
  return [
    {
      ...shared,
      name: `sweep insert 2^${bits}`,
      ours: inserting(slabHash(device, 'host'), random, repeats),
      peers: [inserting(boost(threads), random, repeats)],
    },
    {
      ...shared,
      name: `sweep find 2^${bits}`,
      ours: finder,
      peers: [finding(boost(threads), random, repeats)],
      limit: randomLines(threads, finder.tableBytes, random, repeats),
    },
  ];
}

export function cpuPlan(device: Device, bits = 24): Plan {
  // The main rows stand for their own size, and a small --size shortens the sweep too.
  const sweep = SWEEP_BITS.filter((size) => size !== bits && size <= bits + 3);
  return {
    bits,
    notes: [
      `2^${bits} random distinct u32 pairs and default options, unless a row says otherwise.`,
      'Our tables get no capacity hint and, except with out, allocate their results on the clock.',
      'boost (unordered_flat_map) and libcuckoo are reserved, have huge pages and write to',
      'preallocated arrays. They use as many threads as we do, but boost writes on one.',
      "random lines: one prefetched cache line a key, from a table of our table's size.",
      'mixed apply: 50% finds, 25% inserts, 25% erases. ' +
        `sum by key: ${PAIRS_PER_SUMMED_KEY} pairs a key.`,
      `multimap: ${PAIRS_PER_MULTIMAP_KEY} pairs a key; its rates and bytes count pairs.`,
    ],
    rows: [
      ...targetRows(device, bits),
      ...otherRows(device, bits),
      ...mapRows(device, Math.min(bits, MAX_MAP_BITS)),
      ...multimapRows(
        'multimap',
        countOf(bits),
        () => SlabMultiMap.create({ device }),
        () => multimapPairs(bits),
      ),
      ...reorderRows(device, 'host', bits),
      ...patternRows(device, 'host', bits),
      ...sweep.flatMap((size) => sweepRows(device, size, Math.min(bits, MIN_TRIAL_BITS))),
    ],
  };
}
