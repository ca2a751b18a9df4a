/** A stable merge. Each lane searches for where its stretch of the output starts in both inputs. */
import {
  min,
  tally,
  u32,
  type Buffer,
  type GroupIndex,
  type ItemIndex,
  type LocalIndex,
} from '@warpsmith/codegen/kernel';
import { KEY_WORDS, type Key } from '../shared/keys.js';
import { isBelow } from '../shared/ranks.js';
import { copyItem, type Items } from './items.js';
import { lengthOf, type Length } from './length.js';
import { ordered } from './order.js';
import { STRETCH_TILE, startOfShare, startOfStretch } from './stretches.js';

export interface Merging {
  a: Buffer<Key>;
  b: Buffer<Key>;
  /** Where `b` and its values start. */
  firstB: u32;
  lengthB: u32;
  order: u32;
  valuesA: Items;
  valuesB: Items;
  keysOut: Buffer<Key>;
  valuesOut: Buffer<u32>;
}

/** Ties go to `a`. */
function takesB(merging: Merging, inA: u32, inB: u32): boolean {
  return isBelow(
    ordered(merging.b[merging.firstB + inB], merging.order),
    ordered(merging.a[inA], merging.order),
  );
}

/** How many of the first `place` results are from `a`. It fits both lengths whatever the keys are. */
function takenFromA(merging: Merging, lengthA: u32, place: u32): u32 {
  let low = place - min(place, merging.lengthB);
  for (let high = min(place, lengthA); low < high;) {
    const middle = (low + high) / 2;
    if (takesB(merging, middle, place - 1 - middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

function moveValue(merging: Merging, fromB: boolean, inA: u32, inB: u32): void {
  if (fromB) copyItem(merging.valuesB, merging.firstB + inB, merging.valuesOut, inA + inB);
  else copyItem(merging.valuesA, inA, merging.valuesOut, inA + inB);
}

function mergeStretch(merging: Merging, lengthA: u32, first: u32, end: u32): void {
  let inA = takenFromA(merging, lengthA, first);
  let inB = first - inA;
  while (inA + inB < end && inA < lengthA && inB < merging.lengthB) {
    // The choice is unpredictable, so it is made with a mask.
    const fromB = takesB(merging, inA, inB);
    const key = merging.a[inA];
    const other = merging.b[merging.firstB + inB];
    for (let word = 0; word < KEY_WORDS; word++) {
      key[word] ^= (key[word] ^ other[word]) & -u32(fromB);
    }
    merging.keysOut[inA + inB] = key;
    moveValue(merging, fromB, inA, inB);
    inA += 1 - u32(fromB);
    inB += u32(fromB);
  }
  for (; inA + inB < end && inA < lengthA; inA++) {
    merging.keysOut[inA + inB] = merging.a[inA];
    moveValue(merging, false, inA, inB);
  }
  for (; inA + inB < end; inB++) {
    merging.keysOut[inA + inB] = merging.b[merging.firstB + inB];
    moveValue(merging, true, inA, inB);
  }
}

/** `length` is that of `a`. */
export function mergeShares(
  group: GroupIndex,
  lane: LocalIndex,
  length: Length,
  merging: Merging,
  groups: u32,
): void {
  const lengthA = lengthOf(length);
  const total = lengthA + merging.lengthB;
  const end = startOfShare(total, groups, group + 1);
  for (let tile = startOfShare(total, groups, group); tile < end; tile += STRETCH_TILE) {
    const first = startOfStretch(tile, lane, end);
    mergeStretch(merging, lengthA, first, startOfStretch(tile, lane + 1, end));
  }
}

/** Counts the keys that belong before the one before them. */
export function checkSorted(
  index: ItemIndex,
  length: Length,
  keys: Buffer<Key>,
  order: u32,
  invalid: Buffer<u32>,
): void {
  if (index + 1 >= lengthOf(length)) return;
  tally(invalid, 0, u32(isBelow(ordered(keys[index + 1], order), ordered(keys[index], order))));
}
