/**
 * A multimap is two hash tables. The directory maps a key to its span of serial numbers, and the
 * item table maps a key and a serial number to a value. So a key with a million values makes no long
 * search, and its values keep their order. These kernels translate between the two.
 */
import {
  min,
  zero,
  type Buffer,
  type ItemIndex,
  type u32,
  type u8,
  type Words,
} from '@warpsmith/codegen/kernel';
import { OP_ERASE, OP_FIND, OP_INSERT } from '../shared/batch.js';
import { KEY_WORDS, type Key } from '../shared/keys.js';
import { segmentAt } from '../shared/segments.js';
import { FOLLOWED } from './occurrences.js';

export { markRuns, rankInRuns } from './occurrences.js';

const ITEM_KEY_WORDS: u32 = KEY_WORDS + 1;
type ItemKey = Words<typeof ITEM_KEY_WORDS>;
/** The oldest serial number, and the next one to give. Both may wrap. An absent key's is [0, 0]. */
type Span = Words<2>;

/** A batch's keys and what the directory holds for each. */
export interface Lookups {
  keys: Buffer<Key>;
  spans: Buffer<Span>;
}

function itemKey(key: Key, serial: u32): ItemKey {
  const item = zero<ItemKey>();
  item[0] = serial;
  for (let word = 1; word < ITEM_KEY_WORDS; word++) item[word] = key[word - 1];
  return item;
}

/** Numbers the new values, and extends each span up to its own: the last of a key has the whole. */
export function planAppend(
  index: ItemIndex,
  lookups: Lookups,
  ranks: Buffer<u32>,
  items: Buffer<ItemKey>,
): void {
  const span = lookups.spans[index];
  const serial = span[1] + (ranks[index] & ~FOLLOWED);
  items[index] = itemKey(lookups.keys[index], serial);
  lookups.spans[index] = [span[0], serial + 1];
}

/** The nth occurrence of a key names its nth oldest value; the last occurrence updates the span. */
export function planEraseOne(
  index: ItemIndex,
  lookups: Lookups,
  ranks: Buffer<u32>,
  items: Buffer<ItemKey>,
  ops: Buffer<u8>,
): void {
  const span = lookups.spans[index];
  const rank = ranks[index] & ~FOLLOWED;
  const first = span[0] + min(rank + 1, span[1] - span[0]);
  items[index] = itemKey(lookups.keys[index], span[0] + rank);
  lookups.spans[index] = [first, span[1]];
  const change = first === span[1] ? OP_ERASE : OP_INSERT;
  ops[index] = ranks[index] >= FOLLOWED ? OP_FIND : change;
}

export function nameOldest(index: ItemIndex, lookups: Lookups, items: Buffer<ItemKey>): void {
  items[index] = itemKey(lookups.keys[index], lookups.spans[index][0]);
}

/** Indices from `length` on count 0, which gives a scan the place for its total. */
export function countValues(
  index: ItemIndex,
  lookups: Lookups,
  length: u32,
  counts: Buffer<u32>,
): void {
  const span = index < length ? lookups.spans[index] : zero<Span>();
  counts[index] = span[1] - span[0];
}

/** Empties the spans of a key's repeats, so that its values are listed once. */
export function keepLeaders(index: ItemIndex, lookups: Lookups, leaders: Buffer<u32>): void {
  if (leaders[index] !== index) lookups.spans[index] = zero<Span>();
}

/** Names every value of every query. `offsets` is the scan of `countValues`. */
export function nameAll(
  position: ItemIndex,
  lookups: Lookups,
  length: u32,
  offsets: Buffer<u32>,
  items: Buffer<ItemKey>,
): void {
  const query = segmentAt(offsets, length, position);
  const serial = lookups.spans[query][0] + position - offsets[query];
  items[position] = itemKey(lookups.keys[query], serial);
}

export function stripSerials(index: ItemIndex, items: Buffer<ItemKey>, keys: Buffer<Key>): void {
  const item = items[index];
  const key = zero<Key>();
  for (let word = 0; word < KEY_WORDS; word++) key[word] = item[word + 1];
  keys[index] = key;
}
