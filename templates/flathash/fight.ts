/**
 * HashFight. In each round, the remaining items race to write their positions into a subtable, and
 * those whose key then stands in their slot retire. The last few are sorted into a tail.
 *
 * An entry is a key and then its value. The key 0 never fights, so in a subtable it means empty.
 */
import {
  atomicLoad,
  atomicMax,
  atomicStore,
  bucketWord,
  mulHigh,
  prefetchWords,
  serve,
  tally,
  u32,
  WORKGROUP_SIZE,
  zero,
  type Bucket,
  type Buffer,
  type ItemIndex,
  type u8,
} from '@warpsmith/codegen/kernel';
import { AHEAD } from '../shared/batch.js';
import { GOLDEN_RATIO } from '../shared/bits.js';
import { KEY_WORDS, mixKey, sameKey, type Key } from '../shared/keys.js';
import { isBelow } from '../shared/ranks.js';
import { HAS_VALUE, VALUE_WORDS, valueAt, type Value } from '../shared/values.js';

const ENTRY_WORDS: u32 = KEY_WORDS + (HAS_VALUE ? VALUE_WORDS : 0);

export interface Subtables {
  entries: Buffer<u32>;
  /** Where each subtable starts, and then the tail. */
  starts: Buffer<u32>;
  /** At least one. */
  rounds: u32;
  firstSize: u32;
  tailLength: u32;
  seed: u32;
}

export interface Round {
  keys: Buffer<Key>;
  values: Buffer<Value>;
  length: u32;
  /** For each slot, the position of its item plus one. */
  winners: Buffer<u32>;
  size: u32;
  number: u32;
  seed: u32;
}

function isBlank(key: Key): boolean {
  return sameKey(key, zero<Key>());
}

function slotOf(key: Key, seed: u32, round: u32, size: u32): u32 {
  return mulHigh(mixKey(key, seed + round * GOLDEN_RATIO), size);
}

function contestedBy(round: Round, index: u32): u32 {
  if (WORKGROUP_SIZE === 1) {
    if (index + AHEAD < round.length) {
      prefetchWords(
        round.winners,
        slotOf(round.keys[index + AHEAD], round.seed, round.number, round.size),
        1,
      );
    }
  }
  return slotOf(round.keys[index], round.seed, round.number, round.size);
}

/** A position is one word, so whichever store lands last is whole. */
export function fight(index: ItemIndex, round: Round): void {
  if (!isBlank(round.keys[index])) atomicStore(round.winners, contestedBy(round, index), index + 1);
}

/** Flags and counts the losers. A repeat of the winning key takes over if it is later, as in a loop. */
export function judge(index: ItemIndex, round: Round, lost: Buffer<u8>, total: Buffer<u32>): void {
  const slot = contestedBy(round, index);
  const winner = atomicLoad(round.winners, slot);
  let wins = winner === index + 1;
  if (!wins && winner !== 0 && sameKey(round.keys[winner - 1], round.keys[index])) {
    wins = true;
    if (winner <= index) atomicMax(round.winners, slot, index + 1);
  }
  lost[index] = u32(!wins);
  tally(total, 0, u32(!wins));
}

function writeEntry(entries: Buffer<u32>, slot: u32, key: Key, value: Value): void {
  for (let word = 0; word < KEY_WORDS; word++) entries[slot * ENTRY_WORDS + word] = key[word];
  if (!HAS_VALUE) return;
  for (let word = 0; word < VALUE_WORDS; word++)
    entries[slot * ENTRY_WORDS + KEY_WORDS + word] = value[word];
}

/** Writes the subtable that begins at `start`, and counts its entries. */
export function crown(
  slot: ItemIndex,
  round: Round,
  entries: Buffer<u32>,
  start: u32,
  total: Buffer<u32>,
): void {
  if (WORKGROUP_SIZE === 1) {
    if (slot + AHEAD < round.size) {
      prefetchWords(round.keys, round.winners[slot + AHEAD] * KEY_WORDS, 1);
      prefetchWords(round.values, round.winners[slot + AHEAD] * VALUE_WORDS, 1);
    }
  }
  const winner = round.winners[slot];
  if (winner === 0) return;
  writeEntry(entries, start + slot, round.keys[winner - 1], valueAt(round.values, winner - 1));
  tally(total, 0, 1);
}

export function writeTail(
  index: ItemIndex,
  keys: Buffer<Key>,
  values: Buffer<Value>,
  entries: Buffer<u32>,
  start: u32,
): void {
  writeEntry(entries, start + index, keys[index], valueAt(values, index));
}

interface Entry {
  key: Key;
  value: Value;
}

function entryIn(bucket: Bucket): Entry {
  const entry = zero<Entry>();
  for (let word = 0; word < KEY_WORDS; word++) entry.key[word] = bucketWord(bucket, word);
  if (HAS_VALUE) {
    for (let word = 0; word < VALUE_WORDS; word++)
      entry.value[word] = bucketWord(bucket, KEY_WORDS + word);
  }
  return entry;
}

/** `round` counts on past the subtables, for the tail's search among `low` up to `high`. */
interface Request {
  bucket: u32;
  key: Key;
  position: u32;
  round: u32;
  low: u32;
  high: u32;
}

/** Moves to the next slot that could hold the key, and says whether there is one. */
function moveOn(table: Subtables, request: Request, held: Key): boolean {
  if (request.round < table.rounds) {
    // Had the key fought for an empty slot, it would have won.
    if (isBlank(held) && !isBlank(request.key)) return false;
    request.round++;
    request.low = table.starts[request.round];
    if (request.round < table.rounds) {
      const size = table.starts[request.round + 1] - request.low;
      request.bucket = request.low + slotOf(request.key, table.seed, request.round, size);
      return true;
    }
    request.high = request.low + table.tailLength;
  } else if (isBelow(held, request.key)) request.low = request.bucket + 1;
  else request.high = request.bucket;
  if (request.low === request.high) return false;
  request.bucket = request.low + (request.high - request.low) / 2;
  return true;
}

export interface Answers {
  values: Buffer<Value>;
  wantsValues: boolean;
  found: Buffer<u8>;
}

function stepFind(table: Subtables, answers: Answers, request: Request, entry: Entry): boolean {
  const isFound =
    sameKey(entry.key, request.key) && (request.round === table.rounds || !isBlank(entry.key));
  if (!isFound) {
    if (moveOn(table, request, entry.key)) return false;
  }
  answers.found[request.position] = u32(isFound);
  const value = isFound ? entry.value : zero<Value>();
  if (HAS_VALUE && answers.wantsValues) answers.values[request.position] = value;
  return true;
}

export function find(
  index: ItemIndex,
  table: Subtables,
  keys: Buffer<Key>,
  answers: Answers,
): void {
  const key = keys[index];
  const bucket = slotOf(key, table.seed, 0, table.firstSize);
  const request: Request = { bucket, key, position: index, round: 0, low: 0, high: 0 };
  serve(
    table.entries,
    ENTRY_WORDS,
    request,
    (slot, _key) => entryIn(slot),
    (entry) => stepFind(table, answers, request, entry),
  );
}

function keyAt(table: Subtables, slot: u32): Key {
  const key = zero<Key>();
  for (let word = 0; word < KEY_WORDS; word++) key[word] = table.entries[slot * ENTRY_WORDS + word];
  return key;
}

export function countEntries(slot: ItemIndex, table: Subtables, counts: Buffer<u32>): void {
  counts[slot] = u32(slot >= table.starts[table.rounds] || !isBlank(keyAt(table, slot)));
}

/** `places` is the scan of `countEntries`. */
export function gatherEntries(
  slot: ItemIndex,
  table: Subtables,
  places: Buffer<u32>,
  keys: Buffer<Key>,
  values: Buffer<u32>,
): void {
  const place = places[slot];
  if (places[slot + 1] === place) return;
  keys[place] = keyAt(table, slot);
  for (let word = KEY_WORDS; word < ENTRY_WORDS; word++) {
    values[place * VALUE_WORDS + word - KEY_WORDS] = table.entries[slot * ENTRY_WORDS + word];
  }
}
