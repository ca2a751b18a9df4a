/**
 * Three ways to tell which items are equal. Each marks the items that have a twin in `repeated`, and if
 * `wantsFirsts`, notes the first item that each equals. What one cannot settle it marks in `left`, by
 * its place in the list; equal items are always left together.
 */
import {
  WORKGROUP_SIZE,
  atomicMax,
  atomicStore,
  min,
  prefetchWords,
  type Buffer,
  type ItemIndex,
  type u32,
  type u8,
} from '@warpsmith/codegen/kernel';
import { itemAt, mark } from './lists.js';
import { addressOf, sameTuple, tupleAt } from './tuples.js';

const AHEAD: u32 = 24;
/** Comparing all pairs of a longer run of equal hashes would cost more than sorting it. */
const LONGEST_RUN: u32 = 32;

/** Any item may win a slot, unless the first is wanted. A slot holds the winner's complement. */
export function fight(
  index: ItemIndex,
  list: Buffer<u32>,
  isListed: boolean,
  length: u32,
  homes: Buffer<u32>,
  wantsFirsts: boolean,
  slots: Buffer<u32>,
): void {
  if (WORKGROUP_SIZE === 1) prefetchWords(slots, homes[min(index + 2 * AHEAD, length - 1)], 1);
  const item = itemAt(list, isListed, index);
  const home = homes[index];
  if (wantsFirsts) atomicMax(slots, home, ~item);
  else atomicStore(slots, home, ~item);
}

export function checkFights(
  index: ItemIndex,
  ids: Buffer<u32>,
  width: u32,
  form: u32,
  list: Buffer<u32>,
  isListed: boolean,
  length: u32,
  homes: Buffer<u32>,
  slots: Buffer<u32>,
  repeated: Buffer<u32>,
  wantsFirsts: boolean,
  firsts: Buffer<u32>,
  left: Buffer<u32>,
): void {
  if (WORKGROUP_SIZE === 1) {
    prefetchWords(slots, homes[min(index + 2 * AHEAD, length - 1)], 1);
    prefetchWords(ids, addressOf(width, form, ~slots[homes[min(index + AHEAD, length - 1)]]), 1);
  }
  const item = itemAt(list, isListed, index);
  const winner = ~slots[homes[index]];
  if (winner !== item) {
    if (!sameTuple(tupleAt(ids, width, form, item), tupleAt(ids, width, form, winner))) {
      mark(left, index);
      return;
    }
    mark(repeated, item);
    mark(repeated, winner);
  }
  if (wantsFirsts) firsts[item] = winner;
}

/** `list` is in the stable order of `hashes`. */
export function matchRuns(
  index: ItemIndex,
  ids: Buffer<u32>,
  width: u32,
  form: u32,
  list: Buffer<u32>,
  length: u32,
  hashes: Buffer<u32>,
  repeated: Buffer<u32>,
  wantsFirsts: boolean,
  firsts: Buffer<u32>,
  left: Buffer<u32>,
): void {
  if (WORKGROUP_SIZE === 1)
    prefetchWords(ids, addressOf(width, form, list[min(index + AHEAD, length - 1)]), 1);
  let start = index;
  let end = index + 1;
  while (start > 0 && end - start <= LONGEST_RUN && hashes[start - 1] === hashes[index]) start--;
  while (end < length && end - start <= LONGEST_RUN && hashes[end] === hashes[index]) end++;
  if (end - start > LONGEST_RUN) {
    mark(left, index);
    return;
  }
  const item = list[index];
  const tuple = tupleAt(ids, width, form, item);
  let first = item;
  for (let other = start; other < end; other++) {
    if (other === index || !sameTuple(tuple, tupleAt(ids, width, form, list[other]))) continue;
    first = min(item, list[other]);
    mark(repeated, item);
    break;
  }
  if (wantsFirsts) firsts[item] = first;
}

export function wordOfTuples(
  index: ItemIndex,
  ids: Buffer<u32>,
  width: u32,
  form: u32,
  list: Buffer<u32>,
  word: u32,
  keys: Buffer<u32>,
): void {
  const tuple = tupleAt(ids, width, form, list[index]);
  for (let each = 0; each < 4; each++) if (each === word) keys[index] = tuple[each];
}

/** `list` is in the stable order of its tuples. */
export function matchSorted(
  index: ItemIndex,
  ids: Buffer<u32>,
  width: u32,
  form: u32,
  list: Buffer<u32>,
  repeated: Buffer<u32>,
  wantsFirsts: boolean,
  firsts: Buffer<u32>,
): void {
  const item = list[index];
  const tuple = tupleAt(ids, width, form, item);
  let start = index;
  if (index > 0 && sameTuple(tuple, tupleAt(ids, width, form, list[index - 1]))) {
    mark(repeated, item);
    mark(repeated, list[index - 1]);
    // Gallops back to the run's start.
    let stride: u32 = 1;
    while (wantsFirsts && stride > 0) {
      if (stride <= start && sameTuple(tuple, tupleAt(ids, width, form, list[start - stride]))) {
        start -= stride;
        stride *= 2;
      } else stride /= 2;
    }
  }
  if (wantsFirsts) firsts[item] = list[start];
}

export function reportDuplicates(
  item: ItemIndex,
  bits: Buffer<u32>,
  firsts: Buffer<u32>,
  first: Buffer<u32>,
  repeated: Buffer<u8>,
): void {
  first[item] = firsts[item];
  repeated[item] = (bits[item / 32] >>> item) & 1;
}
