/**
 * Groups the equal keys of a batch and merges their values, so that a device which serves requests
 * in any order can still give the result of a loop: one leader then acts for each group.
 * A link is a position plus one, so that fresh memory holds none.
 */
import {
  WORKGROUP_SIZE,
  atomicExchange,
  atomicLoad,
  compareExchange,
  mulHigh,
  prefetchWords,
  tally,
  type Buffer,
  type ItemIndex,
  type u32,
} from '@warpsmith/codegen/kernel';
import { AHEAD, isInsert, type Batch } from './batch.js';
import { mix } from './bits.js';
import { mixKey, sameKey, type Key } from './keys.js';
import { HAS_VALUE, MERGE_FIRST, MERGE_LAST, mergeValues, type Value } from './values.js';

export const NO_LEADER: u32 = 0xffffffff;
export const TOTAL_GROUPS: u32 = 0;
export const TOTAL_UNLINKED: u32 = 1;
const SPURIOUS_FAILURES: u32 = 256;

export interface Groups {
  /** For each item, its group's leader, which heads the group's list. */
  leaders: Buffer<u32>;
  next: Buffer<u32>;
}

function firstCell(key: Key, cellCount: u32): u32 {
  return mulHigh(mixKey(key, 0x2545f491), cellCount);
}

/**
 * Pushes each insert on its key's list in an open-addressed table, and notes the cell in `leaders`.
 * A cell names an item rather than a key: keys of any width then need only 32-bit atomics, and are
 * read from the batch, which this launch does not write.
 */
export function linkEqualKeys(
  index: ItemIndex,
  batch: Batch,
  length: u32,
  groups: Groups,
  cells: Buffer<u32>,
  cellCount: u32,
  totals: Buffer<u32>,
): void {
  if (!isInsert(batch, index)) {
    groups.leaders[index] = NO_LEADER;
    return;
  }
  if (WORKGROUP_SIZE === 1) {
    if (index + AHEAD < length)
      prefetchWords(cells, firstCell(batch.keys[index + AHEAD], cellCount), 1);
  }
  const key = batch.keys[index];
  let cell = firstCell(key, cellCount);
  for (let attempt: u32 = 0; attempt < cellCount + SPURIOUS_FAILURES; attempt++) {
    const member = atomicLoad(cells, cell);
    if (member === 0) {
      // After a failure the same cell is read again: moving on could start a second list.
      if (!compareExchange(cells, cell, 0, index + 1)) continue;
      groups.next[index] = 0;
      tally(totals, TOTAL_GROUPS, 1);
    } else if (sameKey(batch.keys[member - 1], key)) {
      // Only items with this key ever replace one another here.
      const previous = atomicExchange(cells, cell, index + 1);
      groups.next[index] = previous;
    } else {
      cell = cell + 1 === cellCount ? 0 : cell + 1;
      continue;
    }
    groups.leaders[index] = cell;
    return;
  }
  tally(totals, TOTAL_UNLINKED, 1);
}

/** Replaces each item's cell by the item that ended up at the head of that cell's list. */
export function electLeaders(index: ItemIndex, groups: Groups, cells: Buffer<u32>): void {
  const cell = groups.leaders[index];
  if (cell !== NO_LEADER) groups.leaders[index] = cells[cell] - 1;
}

/** Each item's share of its group's merged value. */
export interface Partials {
  merged: Buffer<Value>;
  /** The position that `merged` came from, which decides 'first' and 'last'. */
  origins: Buffer<u32>;
}

export function beginFold(index: ItemIndex, values: Buffer<Value>, partials: Partials): void {
  if (!HAS_VALUE) return;
  partials.merged[index] = values[index];
  partials.origins[index] = index;
}

/** One item in 2^bits, chosen at random. With 32 bits, none. */
function isCollector(index: u32, bits: u32): boolean {
  return bits < 32 && mix(index + 1) >>> (32 - bits) === 0;
}

/**
 * Leaders and collectors absorb their list up to the next collector, which shortens every list by
 * the same factor whatever its length. Only they write, and they read only the others.
 */
export function fold(
  index: ItemIndex,
  groups: Groups,
  partials: Partials,
  merge: u32,
  collectorBits: u32,
): void {
  if (!HAS_VALUE) return;
  if (groups.leaders[index] !== index && !isCollector(index, collectorBits)) return;
  let link = groups.next[index];
  if (link === 0) return;
  let value = partials.merged[index];
  let origin = partials.origins[index];
  while (link !== 0 && !isCollector(link - 1, collectorBits)) {
    const other = partials.merged[link - 1];
    const otherOrigin = partials.origins[link - 1];
    if (merge !== MERGE_FIRST && merge !== MERGE_LAST) {
      value = mergeValues(merge, value, other);
    } else if (otherOrigin > origin === (merge === MERGE_LAST)) {
      value = other;
      origin = otherOrigin;
    }
    link = groups.next[link - 1];
  }
  groups.next[index] = link;
  partials.merged[index] = value;
  partials.origins[index] = origin;
}

/** For concurrent inserts, where any order will do: the leader goes first, its successor last. */
export function takeSuccessorValue(
  index: ItemIndex,
  groups: Groups,
  values: Buffer<Value>,
  merged: Buffer<Value>,
): void {
  if (!HAS_VALUE || groups.leaders[index] !== index) return;
  const link = groups.next[index];
  merged[index] = values[link === 0 ? index : link - 1];
}
