/**
 * A table inside a user's kernel, where each thread serves its own requests. An insert that cannot
 * finish at once joins a list, which the driver stores as a batch before the launch's call returns.
 */
import {
  PUBLISHES_IN_LAUNCH,
  atomicAdd,
  atomicLoad,
  bitcast,
  compareExchange,
  fence,
  lowestBit,
  u32,
  zero,
  type Buffer,
} from '@warpsmith/codegen/kernel';
import { type Found, type GivenKey, type GivenValue } from '../shared/given.js';
import { sameKey, type Key } from '../shared/keys.js';
import {
  LINK,
  LIVE,
  SLAB_WORDS,
  SLOTS,
  readKey,
  readValue,
  valueAddress,
  type Seen,
} from '../shared/slab.js';
import {
  HAS_VALUE,
  MERGE_FIRST,
  MERGE_LAST,
  MERGE_SIGNED,
  MERGE_SUM,
  VALUE_WORDS,
  mergeValues,
  type Value,
} from '../shared/values.js';
import { LINKED, countedSlots, type SlabTable } from './slab.js';
import { newRequest, newUpdate, stepFind, stepInsert, type Request } from './steps.js';

const MERGE_ATTEMPTS: u32 = 16;

export interface View {
  table: SlabTable;
  waitingKeys: Buffer<Key>;
  waitingValues: Buffer<Value>;
  /** Passes `room` if an insert was dropped. */
  waitingCount: Buffer<u32>;
  room: u32;
  merge: u32;
  /** Whether the kernel inserts, so that slots may be published while others look. */
  racing: boolean;
}

/** `inspectSlab` for one thread, which has no schedule to load the slab for it. */
function look(view: View, slab: u32, key: Key): Seen {
  const link = view.table.slabs[slab * SLAB_WORDS + LINK];
  if (PUBLISHES_IN_LAUNCH && view.racing) fence();
  let hit: u32 = 0;
  for (let slot: u32 = 0; slot < SLOTS; slot++) {
    hit |= u32(sameKey(readKey(view.table, slab, slot), key)) << slot;
  }
  hit &= view.table.slabs[slab * SLAB_WORDS + LIVE] & countedSlots(link);
  const seen: Seen = { link, hit, value: zero<Value>() };
  if (HAS_VALUE && hit !== 0) seen.value = readValue(view.table, slab, lowestBit(hit));
  return seen;
}

function lookUp(view: View, key: GivenKey): Request {
  const request = newRequest(view.table, bitcast<Key>(key), 0);
  while (true) {
    const seen = look(view, request.bucket, request.key);
    if (stepFind(request, seen)) break;
  }
  return request;
}

export function find(view: View, key: GivenKey): Found {
  const request = lookUp(view, key);
  return { found: request.found !== 0, value: bitcast<GivenValue>(request.value) };
}

export function contains(view: View, key: GivenKey): boolean {
  return lookUp(view, key).found !== 0;
}

/** A stored value of several words never changes in a launch, so no find can see it torn. */
function mergeInPlace(view: View, address: u32, value: Value): boolean {
  if (!HAS_VALUE || view.merge === MERGE_FIRST) return true;
  if (VALUE_WORDS > 1) return false;
  if ((view.merge & ~MERGE_SIGNED) === MERGE_SUM) {
    atomicAdd(view.table.slabs, address, value[0]);
    return true;
  }
  for (let attempt: u32 = 0; attempt < MERGE_ATTEMPTS; attempt++) {
    const stored = atomicLoad(view.table.slabs, address);
    const merged = mergeValues(view.merge, [stored], value);
    if (merged[0] === stored) return true;
    if (compareExchange(view.table.slabs, address, stored, merged[0])) return true;
  }
  return false;
}

function storeAtOnce(view: View, key: Key, value: Value): boolean {
  const update = newUpdate(view.table, key, 0);
  while (true) {
    const seen = look(view, update.bucket, key);
    if (seen.hit !== 0) {
      return mergeInPlace(
        view,
        valueAddress(view.table, update.bucket, lowestBit(seen.hit)),
        value,
      );
    }
    if (PUBLISHES_IN_LAUNCH) {
      if (stepInsert(view.table, update, seen, value, MERGE_LAST)) return update.patience !== 0;
    } else {
      // Two threads could not tell whether they were adding the same key.
      if (seen.link < LINKED) break;
      update.bucket = seen.link - LINKED;
    }
  }
  return false;
}

function store(view: View, key: Key, value: Value): boolean {
  if (storeAtOnce(view, key, value)) return true;
  // Once it is past the room, the count stops, and so cannot wrap.
  if (atomicLoad(view.waitingCount, 0) > view.room) return false;
  const place = atomicAdd(view.waitingCount, 0, 1);
  if (place >= view.room) return false;
  view.waitingKeys[place] = key;
  if (HAS_VALUE) view.waitingValues[place] = value;
  return true;
}

/** False if there was no room even to wait, which makes the call fail. */
export function insert(view: View, key: GivenKey, value: GivenValue): boolean {
  return store(view, bitcast<Key>(key), bitcast<Value>(value));
}

/** False if there was no room even to wait, which makes the call fail. */
export function insertKey(view: View, key: GivenKey): boolean {
  return store(view, bitcast<Key>(key), zero<Value>());
}
