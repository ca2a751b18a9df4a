/** The kernels that serve a batch of requests. */
import {
  ORDERS_REQUESTS,
  atomicOr,
  serve,
  tally,
  u32,
  zero,
  type Buffer,
  type ItemIndex,
  type u8,
} from '@warpsmith/codegen/kernel';
import { OP_INSERT, isInsert, positionOf, type Batch } from '../shared/batch.js';
import { NO_LEADER } from '../shared/grouping.js';
import { hashKey, type Key } from '../shared/keys.js';
import { isSampled, markSample } from '../shared/survey.js';
import { LIVE, SLAB_WORDS, readValue, writeValue } from '../shared/slab.js';
import { HAS_VALUE, mergeValues, valueAt, type Value } from '../shared/values.js';
import { COUNT_LIVE, COUNT_UNFINISHED, inspectSlab, type SlabTable } from './slab.js';
import {
  RACING,
  newRequest,
  newUpdate,
  stepErase,
  stepFind,
  stepInsert,
  stepMixed,
  stepPlace,
} from './steps.js';

export function find(
  index: ItemIndex,
  table: SlabTable,
  batch: Batch,
  values: Buffer<Value>,
  found: Buffer<u8>,
): void {
  const position = positionOf(batch, index);
  const request = newRequest(table, batch.keys[position], position);
  serve(
    table.slabs,
    SLAB_WORDS,
    request,
    (slab, key) => inspectSlab(slab, key, true, false),
    (seen) => stepFind(request, seen),
  );
  if (HAS_VALUE) values[request.position] = request.value;
  found[request.position] = request.found;
}

export function contains(
  index: ItemIndex,
  table: SlabTable,
  batch: Batch,
  found: Buffer<u8>,
): void {
  const position = positionOf(batch, index);
  const request = newRequest(table, batch.keys[position], position);
  serve(
    table.slabs,
    SLAB_WORDS,
    request,
    (slab, key) => inspectSlab(slab, key, false, false),
    (seen) => stepFind(request, seen),
  );
  found[request.position] = request.found;
}

export function erase(index: ItemIndex, table: SlabTable, batch: Batch): void {
  const position = positionOf(batch, index);
  const request = newRequest(table, batch.keys[position], position);
  serve(
    table.slabs,
    SLAB_WORDS,
    request,
    (slab, key) => inspectSlab(slab, key, false, false),
    (seen) => stepErase(table, request, seen),
  );
}

/** A whole insert in one launch, for a schedule that keeps batch order. The pool must suffice. */
export function insertInOrder(
  index: ItemIndex,
  table: SlabTable,
  batch: Batch,
  values: Buffer<Value>,
  merge: u32,
): void {
  const position = positionOf(batch, index);
  const update = newUpdate(table, batch.keys[position], position);
  serve(
    table.slabs,
    SLAB_WORDS,
    update,
    (slab, key) => inspectSlab(slab, key, false, false),
    (seen) =>
      !ORDERS_REQUESTS || stepInsert(table, update, seen, valueAt(values, update.position), merge),
  );
}

/**
 * The first half of a staged insert: each leader notes in `places` its slot's address plus one.
 * The table's contents do not change, so the driver can repeat this launch or abandon the insert.
 */
export function place(
  index: ItemIndex,
  table: SlabTable,
  batch: Batch,
  leaders: Buffer<u32>,
  places: Buffer<u32>,
): void {
  const position = positionOf(batch, index);
  if (leaders[position] !== position || places[position] !== 0) return;
  const update = newUpdate(table, batch.keys[position], position);
  serve(
    table.slabs,
    SLAB_WORDS,
    update,
    (slab, key) => inspectSlab(slab, key, false, false),
    (seen) => stepPlace(table, update, seen),
  );
  if (update.patience === 0) tally(table.counters, COUNT_UNFINISHED, 1);
  else places[update.position] = update.bucket * SLAB_WORDS + update.slot + 1;
}

/** The second half, which cannot fail: writes each leader's value and makes its slot live. */
export function commit(
  index: ItemIndex,
  table: SlabTable,
  places: Buffer<u32>,
  values: Buffer<Value>,
  merge: u32,
): void {
  if (places[index] === 0) return;
  const slab = (places[index] - 1) / SLAB_WORDS;
  const slot = (places[index] - 1) % SLAB_WORDS;
  const before = atomicOr(table.slabs, slab * SLAB_WORDS + LIVE, 1 << slot);
  const isNew = (before & (1 << slot)) === 0;
  tally(table.counters, COUNT_LIVE, u32(isNew));
  if (HAS_VALUE) {
    const value = isNew
      ? values[index]
      : mergeValues(merge, readValue(table, slab, slot), values[index]);
    writeValue(table, slab, slot, value);
  }
}

/** Between the halves: the results of a mixed batch's inserts, with each group's leader going first. */
export function reportInserts(
  index: ItemIndex,
  table: SlabTable,
  leaders: Buffer<u32>,
  places: Buffer<u32>,
  results: Buffer<Value>,
  found: Buffer<u8>,
): void {
  if (leaders[index] === NO_LEADER) return;
  if (HAS_VALUE) results[index] = zero<Value>();
  const address = places[index] - 1;
  if (leaders[index] !== index) found[index] = 1;
  else {
    const live = table.slabs[address - (address % SLAB_WORDS) + LIVE];
    found[index] = (live >>> (address % SLAB_WORDS)) & 1;
  }
}

/**
 * Finds, inserts and erases at once. Where they race, `settled` lets a later launch resume those
 * that gave up. Without `withInserts`, the inserts have been staged beforehand.
 */
export function apply(
  index: ItemIndex,
  table: SlabTable,
  batch: Batch,
  values: Buffer<Value>,
  withInserts: boolean,
  results: Buffer<Value>,
  found: Buffer<u8>,
  settled: Buffer<u8>,
): void {
  const position = positionOf(batch, index);
  if (!withInserts && batch.ops[position] === OP_INSERT) return;
  if (RACING && settled[position] !== 0) return;
  const update = newUpdate(table, batch.keys[position], position);
  serve(
    table.slabs,
    SLAB_WORDS,
    update,
    (slab, key) => inspectSlab(slab, key, true, RACING),
    (seen) =>
      stepMixed(table, update, seen, batch.ops[update.position], valueAt(values, update.position)),
  );
  if (RACING && update.patience === 0) {
    tally(table.counters, COUNT_UNFINISHED, 1);
    return;
  }
  if (RACING) settled[update.position] = 1;
  if (HAS_VALUE) results[update.position] = update.value;
  found[update.position] = update.found;
}

/** Marks a sample of the keys that a batch would add. */
export function surveyNewKeys(
  index: ItemIndex,
  table: SlabTable,
  batch: Batch,
  sampleMask: u32,
  sketch: Buffer<u32>,
): void {
  const key = batch.keys[index];
  if (!isSampled(key, table.seed, sampleMask) || !isInsert(batch, index)) return;
  const request = newRequest(table, key, index);
  serve(
    table.slabs,
    SLAB_WORDS,
    request,
    (slab, wanted) => inspectSlab(slab, wanted, false, false),
    (seen) => stepFind(request, seen),
  );
  if (request.found === 0) markSample(request.key, table.seed, sketch);
}

/** The high `bits` (1 to 32) of each key's hash: its range of buckets, by which a batch is reordered. */
export function bucketRanges(
  index: ItemIndex,
  table: SlabTable,
  keys: Buffer<Key>,
  bits: u32,
  ranges: Buffer<u32>,
): void {
  ranges[index] = hashKey(keys[index], table.seed) >>> (32 - bits);
}
