/**
 * Writes under open addressing, for a schedule that gives each first bucket to one thread, in batch
 * order. Most items end in that bucket, with no atomics and no grouping of equal keys. The others
 * are left for a later launch. A bucket that leaves one item of a key leaves its later ones too.
 */
import {
  ORDERS_REQUESTS,
  lowestBit,
  min,
  serve,
  tally,
  u32,
  workgroupArray,
  type Buffer,
  type GroupIndex,
  type ItemIndex,
  type LocalIndex,
  type u8,
} from '@warpsmith/codegen/kernel';
import { OP_ERASE } from '../shared/batch.js';
import { lowBits } from '../shared/bits.js';
import { LIVE, SLAB_WORDS, SLOTS, type Seen } from '../shared/slab.js';
import { valueAt } from '../shared/values.js';
import {
  COUNT_ADDED,
  COUNT_BURIED,
  COUNT_ERASED,
  NOWHERE,
  PASSED,
  fillPlace,
  firstProbe,
  mergeInto,
  prefetchHome,
  type Buckets,
  type Pairs,
} from './buckets.js';
import { inspectBucket, placeOf, type Request } from './lookups.js';
import { prefetchSecond, put } from './probing.js';

export interface Writes {
  /** OP_INSERT or OP_ERASE. */
  op: u32;
  merge: u32;
  /** Zeros, in which the items that are left get `op`. */
  left: Buffer<u8>;
}

function stepAtHome(
  table: Buckets,
  pairs: Pairs,
  writes: Writes,
  request: Request,
  seen: Seen,
): boolean {
  const mask = request.bucket * SLAB_WORDS + LIVE;
  const free = ~table.slabs[mask] & lowBits(SLOTS);
  if (seen.hit === 0 && (seen.link === PASSED || free === 0)) {
    writes.left[request.position] = writes.op;
  } else if (writes.op === OP_ERASE) {
    table.slabs[mask] &= ~seen.hit;
    tally(table.counters, COUNT_ERASED, u32(seen.hit !== 0));
    tally(table.counters, COUNT_BURIED, seen.link);
  } else {
    const slot = lowestBit(seen.hit === 0 ? free : seen.hit);
    const place = request.bucket * SLOTS + slot + 1;
    const value = valueAt(pairs.values, request.position);
    if (seen.hit === 0) fillPlace(table, place, request.key, value);
    else mergeInto(table, place, value, writes.merge);
    table.slabs[mask] |= 1 << slot;
    tally(table.counters, COUNT_ADDED, u32(seen.hit === 0));
  }
  return true;
}

/** An insert needs room for all of its absent items. */
export function writeAtHome(index: ItemIndex, table: Buckets, pairs: Pairs, writes: Writes): void {
  const key = pairs.keys[index];
  const request: Request = { bucket: firstProbe(table, key), key, position: index };
  serve(
    table.slabs,
    SLAB_WORDS,
    request,
    (bucket, wanted) => inspectBucket(bucket, wanted, false),
    (seen) => !ORDERS_REQUESTS || stepAtHome(table, pairs, writes, request, seen),
  );
}

const SPAN: u32 = 1024;

/** One group, which inserts the items that were left, one after another. */
export function insertLeft(
  _group: GroupIndex,
  _lane: LocalIndex,
  table: Buckets,
  pairs: Pairs,
  writes: Writes,
): void {
  if (!ORDERS_REQUESTS) return;
  const positions = workgroupArray<u32>(SPAN);
  for (let first: u32 = 0; first < pairs.length; first += SPAN) {
    let count: u32 = 0;
    for (let position = first; position < min(first + SPAN, pairs.length); position++) {
      positions[count] = position;
      count += u32(writes.left[position] !== 0);
    }
    for (let i: u32 = 0; i < count; i++) prefetchHome(table, pairs, positions[i]);
    for (let i: u32 = 0; i < count; i++) prefetchSecond(table, pairs, positions[i]);
    for (let i: u32 = 0; i < count; i++) {
      const key = pairs.keys[positions[i]];
      const place = placeOf(table, key);
      if (place === NOWHERE) put(table, key, valueAt(pairs.values, positions[i]));
      else mergeInto(table, place, valueAt(pairs.values, positions[i]), writes.merge);
      tally(table.counters, COUNT_ADDED, u32(place === NOWHERE));
    }
  }
}
