/** The kernels that pass over a whole table or batch. A cell is a bucket, or after those a stash record. */
import { lowestBit, popcount, u32, type Buffer, type ItemIndex } from '@warpsmith/codegen/kernel';
import { hashKey, type Key } from '../shared/keys.js';
import { HAS_VALUE, type Value } from '../shared/values.js';
import { keyOf } from './addressing.js';
import { liveSlots, placeOf, readCode, readValue } from './bucket.js';
import { quotientBucket } from './quotient.js';
import { keyIn, valueIn } from './records.js';
import { LIVE, entryAt, stateAt } from './stash.js';
import { IS_COMPACT, NODE_BUCKETS, type CuckooTable } from './table.js';

function allBuckets(table: CuckooTable): u32 {
  return table.bucketCount + table.poolNodes * NODE_BUCKETS;
}

export function countEntries(cell: ItemIndex, table: CuckooTable, counts: Buffer<u32>): void {
  if (cell < allBuckets(table)) counts[cell] = popcount(liveSlots(table, cell));
  else counts[cell] = u32(table.stash[stateAt(cell - allBuckets(table))] === LIVE);
}

/** `starts` is the scan of `countEntries`. The entries are written from `first` on. */
export function gatherEntries(
  cell: ItemIndex,
  table: CuckooTable,
  starts: Buffer<u32>,
  first: u32,
  keys: Buffer<Key>,
  values: Buffer<Value>,
): void {
  let position = first + starts[cell];
  if (cell >= allBuckets(table)) {
    const record = cell - allBuckets(table);
    if (table.stash[stateAt(record)] !== LIVE) return;
    keys[position] = keyIn(table.stash, entryAt(record));
    if (HAS_VALUE) values[position] = valueIn(table.stash, entryAt(record));
    return;
  }
  for (let live = liveSlots(table, cell); live !== 0; live &= live - 1) {
    const place = placeOf(cell, lowestBit(live));
    keys[position] = keyOf(table, cell, readCode(table, place));
    if (HAS_VALUE) values[position] = readValue(table, place);
    position++;
  }
}

/** The range of buckets that each key starts in, as `bits` bits. */
export function bucketRanges(
  index: ItemIndex,
  table: CuckooTable,
  keys: Buffer<Key>,
  bits: u32,
  ranges: Buffer<u32>,
): void {
  if (IS_COMPACT) ranges[index] = quotientBucket(table, keys[index], 0) >>> (table.depth - bits);
  else ranges[index] = hashKey(keys[index], table.seed) >>> (32 - bits);
}
