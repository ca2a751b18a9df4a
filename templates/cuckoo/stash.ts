/**
 * The stash: a small open-addressed table with a mixer of its own, so it stays quick however poor
 * the table's hash is. A record is a state and an entry. Record 0 is kept for the blank key.
 */
import {
  atomicExchange,
  mulHigh,
  tally,
  u32,
  zero,
  type Buffer,
  type ItemIndex,
} from '@warpsmith/codegen/kernel';
import { mixKey, sameKey, type Key } from '../shared/keys.js';
import { type Value } from '../shared/values.js';
import { NOWHERE } from './bucket.js';
import { ENTRY_WORDS, keyIn, putEntry, valueIn } from './records.js';
import {
  COUNT_BLANK,
  COUNT_STASHED,
  COUNT_STASH_USED,
  IS_COMPACT,
  type CuckooTable,
} from './table.js';

/** A place from here up is this plus a record. */
export const IN_STASH: u32 = 0x80000000;

export const UNUSED: u32 = 0;
export const LIVE: u32 = 1;
const ERASED: u32 = 2;

export function stateAt(record: u32): u32 {
  return record * (1 + ENTRY_WORDS);
}

export function entryAt(record: u32): u32 {
  return stateAt(record) + 1;
}

export function isBlankKey(key: Key): boolean {
  return !IS_COMPACT && sameKey(key, zero<Key>());
}

function firstRecord(table: CuckooTable, key: Key): u32 {
  return 1 + mulHigh(mixKey(key, table.seed + 0x7f4a7c15), table.stashSlots);
}

function nextRecord(table: CuckooTable, record: u32): u32 {
  return record === table.stashSlots ? 1 : record + 1;
}

export function findInStash(table: CuckooTable, key: Key): u32 {
  if (isBlankKey(key)) return table.stash[0] === LIVE ? IN_STASH : NOWHERE;
  if (!table.searchesStash) return NOWHERE;
  let record = firstRecord(table, key);
  for (let probe: u32 = 0; probe < table.stashSlots; probe++) {
    const state = table.stash[stateAt(record)];
    if (state === UNUSED) break;
    if (state === LIVE && sameKey(keyIn(table.stash, entryAt(record)), key)) {
      return IN_STASH + record;
    }
    record = nextRecord(table, record);
  }
  return NOWHERE;
}

/**
 * The key must be absent, which makes an erased record safe to take, and the driver must have made
 * room. Nothing reads the entry before a later launch.
 */
export function stash(table: CuckooTable, key: Key, value: Value): void {
  if (isBlankKey(key)) {
    table.stash[0] = LIVE;
    putEntry(table.stash, entryAt(0), key, value);
    tally(table.counters, COUNT_BLANK, 1);
    return;
  }
  let record = firstRecord(table, key);
  for (let probe: u32 = 0; probe < table.stashSlots; probe++) {
    const before = atomicExchange(table.stash, stateAt(record), LIVE);
    if (before !== LIVE) {
      putEntry(table.stash, entryAt(record), key, value);
      tally(table.counters, COUNT_STASHED, 1);
      tally(table.counters, COUNT_STASH_USED, u32(before === UNUSED));
      return;
    }
    record = nextRecord(table, record);
  }
}

/** Of the requests that race to erase a record, exactly one finds it live. */
export function eraseRecord(table: CuckooTable, record: u32): void {
  const before = atomicExchange(table.stash, stateAt(record), ERASED);
  if (before !== LIVE) return;
  if (record === 0) tally(table.counters, COUNT_BLANK, 0xffffffff);
  else tally(table.counters, COUNT_STASHED, 0xffffffff);
}

/** Copies a record of an `old` stash into the table's. */
export function restash(record: ItemIndex, table: CuckooTable, old: Buffer<u32>): void {
  if (old[stateAt(record)] !== LIVE) return;
  stash(table, keyIn(old, entryAt(record)), valueIn(old, entryAt(record)));
}
