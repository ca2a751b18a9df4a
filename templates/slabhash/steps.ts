/** The steps of one request. Each acts on one look at a slab, and says whether the request is done. */
import {
  ORDERS_REQUESTS,
  PUBLISHES_IN_LAUNCH,
  atomicAnd,
  atomicLoadPair,
  atomicOr,
  atomicStore,
  atomicStorePair,
  bitcast,
  compareExchange,
  fence,
  lowestBit,
  tally,
  u32,
  zero,
  type u64,
} from '@warpsmith/codegen/kernel';
import { OP_ERASE, OP_INSERT } from '../shared/batch.js';
import { type Key } from '../shared/keys.js';
import {
  LINK,
  LIVE,
  SLAB_WORDS,
  SLOTS,
  readValue,
  valueAddress,
  writeKey,
  writeValue,
  type Seen,
} from '../shared/slab.js';
import { HAS_VALUE, MERGE_LAST, VALUE_WORDS, mergeValues, type Value } from '../shared/values.js';
import { NO_SLAB, allocateSlab, freeSlab } from './allocator.js';
import { COUNT_CLAIMED, COUNT_LIVE, FILLING, LINKED, bucketOf, type SlabTable } from './slab.js';

/** Whether a direct insert can meet another request's in the same slab. */
export const RACING = PUBLISHES_IN_LAUNCH && !ORDERS_REQUESTS;

/** A request that loses this many races gives up, and the driver launches it again. */
const PATIENCE: u32 = 1024;

export interface Request {
  /** The slab to inspect next. */
  bucket: u32;
  key: Key;
  /** Its place in the batch. */
  position: u32;
  /** 1 if the key was present. */
  found: u32;
  value: Value;
}

/** A request that may add its key. */
export interface Update {
  bucket: u32;
  key: Key;
  position: u32;
  found: u32;
  value: Value;
  /** The slot of `bucket` that it ended at. */
  slot: u32;
  /** 0 once it has given up. */
  patience: u32;
}

export function newRequest(table: SlabTable, key: Key, position: u32): Request {
  return { bucket: bucketOf(table, key), key, position, found: 0, value: zero<Value>() };
}

export function newUpdate(table: SlabTable, key: Key, position: u32): Update {
  const bucket = bucketOf(table, key);
  return { bucket, key, position, found: 0, value: zero<Value>(), slot: 0, patience: PATIENCE };
}

export function stepFind(request: Request, seen: Seen): boolean {
  request.found = u32(seen.hit !== 0);
  request.value = seen.value;
  // A hit clears the link, so that the only branch is the rare one to another slab.
  const link = seen.link & (request.found - 1);
  if (link < LINKED) return true;
  request.bucket = link - LINKED;
  return false;
}

/** Of the requests that race to erase a slot, exactly one finds its bit set. */
function eraseSlot(table: SlabTable, slab: u32, hit: u32): u32 {
  const before = atomicAnd(table.slabs, slab * SLAB_WORDS + LIVE, ~hit);
  const erased = u32((before & hit) !== 0);
  tally(table.counters, COUNT_LIVE, -erased);
  return erased;
}

export function stepErase(table: SlabTable, request: Request, seen: Seen): boolean {
  if (seen.hit === 0) return stepFind(request, seen);
  request.found = eraseSlot(table, request.bucket, seen.hit);
  return true;
}

function loseRace(update: Update): boolean {
  update.patience--;
  return update.patience === 0;
}

/** Moves past a full slab that lacks the key, adding a slab if the chain ends here. */
function moveOn(table: SlabTable, update: Update, link: u32): boolean {
  if (link >= LINKED) {
    update.bucket = link - LINKED;
    return false;
  }
  const slab = allocateSlab(table, update.bucket + update.position);
  if (slab === NO_SLAB) {
    update.patience = 0;
    return true;
  }
  if (compareExchange(table.slabs, update.bucket * SLAB_WORDS + LINK, SLOTS, LINKED + slab)) {
    update.bucket = slab;
    return false;
  }
  freeSlab(table, slab);
  return loseRace(update);
}

function isFull(link: u32): boolean {
  return link >= LINKED || link === SLOTS;
}

/** Succeeds only if the link is as it was seen, that is if no key has been added since the look. */
function claimSlot(table: SlabTable, update: Update, link: u32, claimed: u32): boolean {
  if (!compareExchange(table.slabs, update.bucket * SLAB_WORDS + LINK, link, claimed)) return false;
  update.slot = link;
  writeKey(table, update.bucket, link, update.key);
  tally(table.counters, COUNT_CLAIMED, 1);
  return true;
}

/**
 * Finds the key's slot or claims one, and publishes nothing. The launch has one request a key, so
 * another's claimed slot is never this key's, and nothing written here is read before a later launch.
 */
export function stepPlace(table: SlabTable, update: Update, seen: Seen): boolean {
  if (seen.hit !== 0) {
    update.slot = lowestBit(seen.hit);
    return true;
  }
  if (isFull(seen.link)) return moveOn(table, update, seen.link);
  if (claimSlot(table, update, seen.link, seen.link + 1)) return true;
  return loseRace(update);
}

function replaceValue(table: SlabTable, slab: u32, slot: u32, value: Value): void {
  if (RACING && VALUE_WORDS === 2) {
    atomicStorePair(table.slabs, valueAddress(table, slab, slot), bitcast<u64>(value));
  } else {
    writeValue(table, slab, slot, value);
  }
}

/** Inserts in one launch. Where requests race, `merge` must be MERGE_LAST. */
export function stepInsert(
  table: SlabTable,
  update: Update,
  seen: Seen,
  value: Value,
  merge: u32,
): boolean {
  if (seen.hit !== 0) {
    update.found = 1;
    if (HAS_VALUE) {
      const slot = lowestBit(seen.hit);
      const merged = mergeValues(merge, readValue(table, update.bucket, slot), value);
      replaceValue(table, update.bucket, slot, merged);
    }
    return true;
  }
  if (isFull(seen.link)) return moveOn(table, update, seen.link);
  // The slot being filled may hold this very key. Its writer finishes without waiting for anyone.
  if (RACING && seen.link >= FILLING) return loseRace(update);
  if (!claimSlot(table, update, seen.link, seen.link + FILLING)) return loseRace(update);
  if (HAS_VALUE) writeValue(table, update.bucket, update.slot, value);
  atomicOr(table.slabs, update.bucket * SLAB_WORDS + LIVE, 1 << update.slot);
  // Counting the slot is what publishes it: see `inspectSlab`.
  if (RACING) fence();
  atomicStore(table.slabs, update.bucket * SLAB_WORDS + LINK, update.slot + 1);
  tally(table.counters, COUNT_LIVE, 1);
  return true;
}

/** One step of any operation, safe beside any other. */
export function stepMixed(
  table: SlabTable,
  update: Update,
  seen: Seen,
  op: u32,
  value: Value,
): boolean {
  if (PUBLISHES_IN_LAUNCH && op === OP_INSERT) {
    return stepInsert(table, update, seen, value, MERGE_LAST);
  }
  if (seen.hit === 0) {
    if (seen.link < LINKED) return true;
    update.bucket = seen.link - LINKED;
    return false;
  }
  if (op === OP_ERASE) {
    update.found = eraseSlot(table, update.bucket, seen.hit);
    return true;
  }
  update.found = 1;
  update.value = seen.value;
  if (RACING && VALUE_WORDS === 2) {
    // The look read the two words apart, perhaps on either side of an overwrite.
    const address = valueAddress(table, update.bucket, lowestBit(seen.hit));
    update.value = bitcast<Value>(atomicLoadPair(table.slabs, address));
  }
  return true;
}
