/** The kernels that look for keys. No key is added or moved while one of them runs. */
import {
  WORKGROUP_SIZE,
  atomicLoad,
  prefetchWords,
  bucketWord,
  lowestBit,
  min,
  serve,
  tally,
  u32,
  type Bucket,
  type Buffer,
  type Const,
  type ItemIndex,
  type u8,
} from '@warpsmith/codegen/kernel';
import { AHEAD, OP_ERASE, OP_FIND, OP_INSERT } from '../shared/batch.js';
import { KEY_WORDS, sameKey, type Key } from '../shared/keys.js';
import {
  LINK,
  LIVE,
  SLAB_WORDS,
  SLOTS,
  VALUES_APART,
  inspectSlots,
  readKey,
  readValue,
  type Seen,
} from '../shared/slab.js';
import { HAS_VALUE, valueAt, type Value } from '../shared/values.js';
import {
  COUNT_BURIED,
  COUNT_ERASED,
  NOWHERE,
  PASSED,
  bucketAfter,
  cellOf,
  emptyPlace,
  firstProbe,
  homeOf,
  mergeInto,
  onlyBucket,
  prefetchHome,
  type Buckets,
  type Pairs,
} from './buckets.js';

export interface Request {
  bucket: u32;
  key: Key;
  position: u32;
}

export interface Answers {
  values: Buffer<Value>;
  wantsValues: boolean;
  found: Buffer<u8>;
}

export function inspectBucket(bucket: Bucket, key: Key, wantsValue: Const<boolean>): Seen {
  return inspectSlots(bucket, key, bucketWord(bucket, LINK), bucketWord(bucket, LIVE), wantsValue);
}

function answer(table: Buckets, answers: Answers, request: Request, seen: Seen): boolean {
  answers.found[request.position] = u32(seen.hit !== 0);
  if (HAS_VALUE && answers.wantsValues) {
    let value = seen.value;
    if (VALUES_APART && seen.hit !== 0)
      value = readValue(table, request.bucket, lowestBit(seen.hit));
    answers.values[request.position] = value;
  }
  return true;
}

function stepProbe(
  table: Buckets,
  keys: Buffer<Key>,
  answers: Answers,
  request: Request,
  seen: Seen,
): boolean {
  // Left to the hardware, the next keys would queue behind the buckets' misses.
  if (WORKGROUP_SIZE === 1) prefetchWords(keys, (request.position + 16 * AHEAD) * KEY_WORDS, 1);
  // One branch, which is rare: passed, and not found.
  if (seen.link > u32(seen.hit !== 0)) {
    request.bucket = bucketAfter(table, request.key, request.bucket);
    if (request.bucket !== firstProbe(table, request.key)) return false;
  }
  return answer(table, answers, request, seen);
}

export function find(index: ItemIndex, table: Buckets, keys: Buffer<Key>, answers: Answers): void {
  const request: Request = {
    bucket: firstProbe(table, keys[index]),
    key: keys[index],
    position: index,
  };
  serve(
    table.slabs,
    SLAB_WORDS,
    request,
    (bucket, key) => inspectBucket(bucket, key, true),
    (seen) => stepProbe(table, keys, answers, request, seen),
  );
}

export function findPerfect(
  index: ItemIndex,
  table: Buckets,
  keys: Buffer<Key>,
  length: u32,
  answers: Answers,
): void {
  // The CPU begins requests in blocks, so the next block's cells have time to arrive.
  if (WORKGROUP_SIZE === 1) {
    prefetchWords(table.cells, cellOf(table, keys[min(index + 8 * AHEAD, length - 1)]) / 4, 1);
  }
  const request: Request = {
    bucket: onlyBucket(table, keys[index]),
    key: keys[index],
    position: index,
  };
  serve(
    table.slabs,
    SLAB_WORDS,
    request,
    (bucket, key) => inspectBucket(bucket, key, true),
    (seen) => answer(table, answers, request, seen),
  );
}

/** One invocation's own search. A schedule gives a writer its first bucket, but this may write any. */
export function placeOf(table: Buckets, key: Key): u32 {
  let bucket = homeOf(table, key);
  for (let probes: u32 = 0; probes < table.bucketCount; probes++) {
    let hit: u32 = 0;
    for (let slot: u32 = 0; slot < SLOTS; slot++) {
      hit |= u32(sameKey(readKey(table, bucket, slot), key)) << slot;
    }
    hit &= atomicLoad(table.slabs, bucket * SLAB_WORDS + LIVE);
    if (hit !== 0) return bucket * SLOTS + lowestBit(hit) + 1;
    if (table.slabs[bucket * SLAB_WORDS + LINK] !== PASSED) break;
    bucket = bucketAfter(table, key, bucket);
  }
  return NOWHERE;
}

/** What is done to each key that is present. A key that is merged into has no other change. */
export interface Changes {
  /** With `mixed`, each item's operation. Otherwise all have `op`. */
  ops: Buffer<u8>;
  mixed: boolean;
  op: u32;
  merge: u32;
}

export function revise(index: ItemIndex, table: Buckets, pairs: Pairs, changes: Changes): void {
  prefetchHome(table, pairs, index + AHEAD);
  const op = changes.mixed ? changes.ops[index] : changes.op;
  if (op === OP_FIND) return;
  const place = placeOf(table, pairs.keys[index]);
  if (place === NOWHERE) return;
  const bucket = (place - 1) / SLOTS;
  if (op === OP_ERASE) {
    if (!emptyPlace(table, place)) return;
    tally(table.counters, COUNT_ERASED, 1);
    tally(table.counters, COUNT_BURIED, table.slabs[bucket * SLAB_WORDS + LINK]);
  } else mergeInto(table, place, valueAt(pairs.values, index), changes.merge);
}

/** Turns `present` into the operations that merge each stored key's leader. */
export function planMerges(index: ItemIndex, leaders: Buffer<u32>, present: Buffer<u8>): void {
  const merges = present[index] !== 0 && leaders[index] === index;
  present[index] = merges ? OP_INSERT : OP_FIND;
}
