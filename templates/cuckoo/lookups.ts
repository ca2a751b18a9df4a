/**
 * The kernels that look for keys. No key moves while one of them runs, so none can be missed in
 * flight; and erasing leaves holes, so a search never stops at a bucket that has room.
 */
import {
  WORKGROUP_SIZE,
  atomicExchange,
  lowestBit,
  prefetchWords,
  serve,
  tally,
  u32,
  zero,
  type Buffer,
  type ItemIndex,
  type u8,
} from '@warpsmith/codegen/kernel';
import { AHEAD, positionOf, type Batch } from '../shared/batch.js';
import { type Key } from '../shared/keys.js';
import { HAS_VALUE, mergeValues, valueAt, type Value } from '../shared/values.js';
import { bucketOf, codeOf, homeNode } from './addressing.js';
import {
  NOWHERE,
  codeAddress,
  inspect,
  placeOf,
  readValue,
  writeValue,
  type Seen,
} from './bucket.js';
import { putValue, valueIn } from './records.js';
import { IN_STASH, entryAt, eraseRecord, findInStash } from './stash.js';
import {
  BUCKET_WORDS,
  BY_NODES,
  CODE_WORDS,
  COUNT_PLACED,
  IS_COMPACT,
  IS_PLAIN,
  LINKED,
  NODE_BUCKETS,
  type Code,
  type CuckooTable,
} from './table.js';

export interface Request {
  bucket: u32;
  key: Code;
  position: u32;
  choice: u32;
  place: u32;
  value: Value;
}

export function newRequest(
  table: CuckooTable,
  key: Key,
  position: u32,
  choice: u32,
  node: u32,
): Request {
  return {
    bucket: bucketOf(table, key, choice, node),
    key: codeOf(table, key, choice),
    position,
    choice,
    place: NOWHERE,
    value: zero<Value>(),
  };
}

export function requestFor(table: CuckooTable, batch: Batch, position: u32, choice: u32): Request {
  const key = batch.keys[position];
  return newRequest(table, key, position, choice, homeNode(table, key));
}

/** The next node of a chain, or 0. */
export function nodeAfter(table: CuckooTable, node: u32): u32 {
  return IS_PLAIN && table.addressing === BY_NODES ? table.links[node] % LINKED : 0;
}

function stepSearch(table: CuckooTable, batch: Batch, request: Request, seen: Seen): boolean {
  if (seen.hit !== 0) {
    request.place = placeOf(request.bucket, lowestBit(seen.hit));
    request.value = seen.value;
    return true;
  }
  const key: Key = IS_COMPACT ? batch.keys[request.position] : request.key;
  let node = request.bucket / NODE_BUCKETS;
  request.choice++;
  if (request.choice === table.hashCount) {
    request.choice = 0;
    node = nodeAfter(table, node);
    if (node === 0) {
      request.place = findInStash(table, key);
      if (request.place !== NOWHERE) {
        request.value = valueIn(table.stash, entryAt(request.place - IN_STASH));
      }
      return true;
    }
  }
  request.bucket = bucketOf(table, key, request.choice, node);
  request.key = codeOf(table, key, request.choice);
  return false;
}

export function find(
  index: ItemIndex,
  table: CuckooTable,
  batch: Batch,
  wantsValues: boolean,
  values: Buffer<Value>,
  found: Buffer<u8>,
): void {
  const request = requestFor(table, batch, positionOf(batch, index), 0);
  serve(
    table.buckets,
    BUCKET_WORDS,
    request,
    (bucket, code) => inspect(bucket, code, true, false),
    (seen) => stepSearch(table, batch, request, seen),
  );
  if (HAS_VALUE && wantsValues) values[request.position] = request.value;
  found[request.position] = u32(request.place !== NOWHERE);
}

export function locate(
  index: ItemIndex,
  table: CuckooTable,
  batch: Batch,
  places: Buffer<u32>,
): void {
  const request = requestFor(table, batch, positionOf(batch, index), 0);
  serve(
    table.buckets,
    BUCKET_WORDS,
    request,
    (bucket, code) => inspect(bucket, code, false, false),
    (seen) => stepSearch(table, batch, request, seen),
  );
  places[request.position] = request.place;
}

/**
 * Merges values into the keys that are `present`. A key has one request, its leader's, unless the
 * schedule keeps batch order.
 */
export function update(
  index: ItemIndex,
  table: CuckooTable,
  batch: Batch,
  present: Buffer<u8>,
  grouped: boolean,
  leaders: Buffer<u32>,
  values: Buffer<Value>,
  merge: u32,
): void {
  const position = positionOf(batch, index);
  if (present[position] === 0 || (grouped && leaders[position] !== position)) return;
  const request = requestFor(table, batch, position, 0);
  serve(
    table.buckets,
    BUCKET_WORDS,
    request,
    (bucket, code) => inspect(bucket, code, false, false),
    (seen) => !HAS_VALUE || stepSearch(table, batch, request, seen),
  );
  // The caller may have changed the key since it was found.
  if (!HAS_VALUE || request.place === NOWHERE) return;
  const incoming = valueAt(values, request.position);
  if (request.place < IN_STASH) {
    writeValue(table, request.place, mergeValues(merge, readValue(table, request.place), incoming));
  } else {
    const entry = entryAt(request.place - IN_STASH);
    putValue(table.stash, entry, mergeValues(merge, request.value, incoming));
  }
}

/**
 * Empties the places that `locate` found, but with `spares` not those of `present` keys. It has a
 * launch of its own because a half-erased wide key is another key.
 */
export function remove(
  index: ItemIndex,
  table: CuckooTable,
  keys: Buffer<Key>,
  length: u32,
  places: Buffer<u32>,
  spares: boolean,
  present: Buffer<u8>,
): void {
  if (WORKGROUP_SIZE === 1) {
    if (index + AHEAD < length)
      prefetchWords(table.buckets, codeAddress(places[index + AHEAD], 0), 1);
  }
  const place = places[index];
  if (place === NOWHERE || (spares && present[index] !== 0)) return;
  if (place >= IN_STASH) {
    eraseRecord(table, place - IN_STASH);
    return;
  }
  // Repeats of a key race for a word of its code that is not 0, and exactly one of them wins.
  const contested = u32(!IS_COMPACT && CODE_WORDS === 2 && keys[index][0] === 0);
  const before = atomicExchange(table.buckets, codeAddress(place, contested), 0);
  if (before === 0) return;
  if (CODE_WORDS === 2) table.buckets[codeAddress(place, 1 - contested)] = 0;
  tally(table.counters, COUNT_PLACED, 0xffffffff);
}
