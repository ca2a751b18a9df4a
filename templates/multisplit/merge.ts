/** A stable merge. Each lane searches for where its stretch of the output starts in both inputs. */
import {
  keepApart,
  min,
  tally,
  u32,
  zero,
  type Buffer,
  type GroupIndex,
  type ItemIndex,
  type LocalIndex,
  type Words,
} from '@warpsmith/codegen/kernel';
import { KEY_WORDS, type Key } from '../shared/keys.js';
import { isBelow } from '../shared/ranks.js';
import { copyItem, type Items } from './items.js';
import { lengthOf, type Length } from './length.js';
import { ordered } from './order.js';
import { ON_CPU, STRETCH_TILE, startOfShare, startOfStretch } from './stretches.js';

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

const STREAMS: u32 = 4;
/** Keeps the streams of a power-of-two share out of each other's cache sets. */
const SKEW: u32 = 80;

/** Stream `s` writes from `first + s * stride`, and has taken `inA[s]` of `a` by then. */
function stepStreams(
  merging: Merging,
  order: u32,
  width: u32,
  inA: Words<typeof STREAMS>,
  first: u32,
  stride: u32,
  steps: u32,
): Words<typeof STREAMS> {
  const taken = inA;
  for (let step: u32 = 0; step < steps; step++) {
    for (let stream = 0; stream < STREAMS; stream++) {
      const place = first + stream * stride + step;
      const inB = merging.firstB + place - taken[stream];
      const key = merging.a[taken[stream]];
      const other = merging.b[inB];
      const fromB = isBelow(ordered(other, order), ordered(key, order));
      for (let word = 0; word < KEY_WORDS; word++)
        key[word] ^= (key[word] ^ other[word]) & -u32(fromB);
      merging.keysOut[place] = key;
      for (let word: u32 = 0; word < width; word++) {
        const value = merging.valuesA.words[taken[stream] * width + word];
        const rival = merging.valuesB.words[inB * width + word];
        merging.valuesOut[place * width + word] = value ^ ((value ^ rival) & -u32(fromB));
      }
      taken[stream] += 1 - u32(fromB);
    }
  }
  return taken;
}

/** A merge's every step waits for the one before, so a CPU thread interleaves several. */
function mergeInStreams(merging: Merging, lengthA: u32, first: u32, end: u32): void {
  keepApart();
  const width = merging.valuesA.width;
  const stride = (end - first) / STREAMS - min(SKEW, (end - first) / STREAMS);
  let inA = zero<Words<typeof STREAMS>>();
  for (let stream = 0; stream < STREAMS; stream++)
    inA[stream] = takenFromA(merging, lengthA, first + stream * stride);
  let done: u32 = 0;
  while (width === merging.valuesB.width) {
    // The last stream is the nearest to both ends.
    const lastInB = first + (STREAMS - 1) * stride + done - inA[STREAMS - 1];
    const steps = min(stride - done, min(lengthA - inA[STREAMS - 1], merging.lengthB - lastInB));
    if (steps === 0) break;
    if (merging.order === 0 && width === 1)
      inA = stepStreams(merging, 0, 1, inA, first + done, stride, steps);
    else inA = stepStreams(merging, merging.order, width, inA, first + done, stride, steps);
    done += steps;
  }
  for (let stream: u32 = 0; stream < STREAMS; stream++) {
    const start = first + stream * stride;
    mergeStretch(merging, lengthA, start + done, stream === STREAMS - 1 ? end : start + stride);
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
  const start = startOfShare(total, groups, group);
  if (ON_CPU) mergeInStreams(merging, lengthA, start, end);
  else {
    for (let tile = start; tile < end; tile += STRETCH_TILE) {
      const first = startOfStretch(tile, lane, end);
      mergeStretch(merging, lengthA, first, startOfStretch(tile, lane + 1, end));
    }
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
