import { BTree } from '@warpsmith/btree';
import { Lsm } from '@warpsmith/lsm';
import type { Device } from '@warpsmith/runtime';
import { countOf } from '../../harness/size.js';
import type { Row, Suite } from '../../harness/suite.js';
import { randomPairs, type Dataset } from '../hash/data.js';
import { finding, inserting } from '../hash/workloads.js';
import { RANGE_LENGTH, randomRanges, type RangeData } from './data.js';
import { absl, type OrderedKind } from './maps.js';
import { findingAfterBatches, ranging, rangingNatively } from './reads.js';
import { lowerBound, randomSearches, searching, type Searches } from './searches.js';
import { mergingIntoOneArray } from './sorted-array.js';
import { insertingBatches } from './writes.js';

const TREE_BATCHES = 2 ** 8;
const LSM_LEVELS = 9;
const SWEEP_BATCHES = 2 ** 10;
/** The keys, and 7% more. */
const INDEX_BYTES = 4.28;

/** A row with new result arrays, and one that writes to existing ones as the peers do. */
function bothWays(name: string, row: (withOut: boolean) => Omit<Row, 'name'>): Row[] {
  return [
    { name, ...row(false) },
    { name: `${name}, out`, ...row(true) },
  ];
}

/** All but the last batch, which would merge every level into one. */
function fillingEveryLevel(bits: number, batch: number): Dataset {
  const { keys, values, probe: all } = randomPairs(bits);
  const probe = { keys: all.keys, values: all.values.slice(), found: all.found.slice() };
  const distinct = keys.length - batch;
  const left = new Set(keys.subarray(distinct) as Uint32Array);
  probe.keys.forEach((key, i) => {
    if (left.has(key as number)) probe.values[i] = probe.found[i] = 0;
  });
  return {
    keys: keys.subarray(0, distinct),
    values: values.subarray(0, distinct),
    merge: 'last',
    distinct,
    probe,
  };
}

function rowsOf(device: Device, bits: number): Row[] {
  const threads = device.threads ?? 1;
  const items = countOf(bits);
  const [treeBatch, lsmBatch] = [items / TREE_BATCHES, Math.ceil(items / 2 ** LSM_LEVELS)];
  const random = (): Dataset => randomPairs(bits);
  const levelled = (): Dataset => fillingEveryLevel(bits, lsmBatch);
  const ranges = (): RangeData => randomRanges(bits);
  const searches = (): Searches => randomSearches(bits);
  const tree: OrderedKind = { name: 'BTree', create: () => BTree.create({ device }) };
  const lsm: OrderedKind = { name: 'Lsm', create: () => Lsm.create({ device }) };
  const peer = absl(threads);
  const sweep = Array.from({ length: Math.floor(bits / 3) - 1 }, (_, i) => 3 * i);
  return [
    ...bothWays('BTree find', (withOut) => ({
      items,
      ours: findingAfterBatches(tree, random, treeBatch, withOut),
      peers: [{ ...finding(peer, random), atLeast: 15 }],
    })),
    ...bothWays(`BTree range of ${RANGE_LENGTH}`, (withOut) => ({
      items: items / RANGE_LENGTH,
      ours: ranging(tree, ranges, treeBatch, withOut),
      peers: [{ ...rangingNatively(peer, ranges), atLeast: 6 }],
    })),
    {
      name: 'BTree insert',
      items,
      warmUp: false,
      ours: insertingBatches(tree, random, treeBatch),
      peers: [{ ...inserting(peer, random), atLeast: 8 }],
      maxBytesPerKey: 20,
    },
    { name: 'BTree bulk build', items, ours: insertingBatches(tree, random, items) },
    ...bothWays('SortedIndex find', (withOut) => ({
      items,
      ours: searching({ device }, searches, withOut),
      peers: [{ ...lowerBound(threads, searches), atLeast: 25 }],
      maxBytesPerKey: INDEX_BYTES,
    })),
    ...[false, true].map((reorder) => ({
      name: reorder ? 'binary search, reordered' : 'binary search',
      items,
      ours: searching({ device, method: 'binary', reorder }, searches, true),
    })),
    {
      name: 'Lsm insert',
      items,
      warmUp: false,
      ours: insertingBatches(lsm, random, lsmBatch),
      peers: [
        { ...mergingIntoOneArray(device, random, lsmBatch), atLeast: 13.5 },
        { ...inserting(peer, random), atLeast: 15 },
      ],
    },
    {
      name: 'Lsm find',
      items,
      ours: findingAfterBatches(lsm, levelled, lsmBatch, false, Math.min(bits, LSM_LEVELS)),
      peers: [{ ...finding(peer, levelled), atLeast: 2 }],
    },
    ...sweep.map((log2) => {
      const count = Math.min(items / 2, SWEEP_BATCHES * 2 ** log2);
      return {
        name: `batches of ${2 ** log2}`,
        items: count,
        warmUp: false,
        ours: insertingBatches(lsm, random, 2 ** log2, count),
        peers: [{ ...insertingBatches(tree, random, 2 ** log2, count), isOurs: true }],
      };
    }),
  ];
}

export const ordered: Suite = (device, bits = 24) => {
  if (device.kind !== 'cpu') return { notes: [], rows: [] };
  return {
    bits,
    notes: [
      `2^${bits} random distinct u32 pairs. The B-tree is filled in ${TREE_BATCHES} batches, and the LSM in ${2 ** LSM_LEVELS}:`,
      'one fewer for find, so that every level is full. Ranges are counted as queries.',
      'Except with out, we allocate results on the clock. The peers write to existing arrays, on our',
      'threads, but absl inserts on one. Its nodes lie in huge pages, as ours do.',
      `batches of N: the last ${SWEEP_BATCHES} batches, or half of the pairs, after one insert of the rest.`,
    ],
    rows: rowsOf(device, bits),
  };
};
