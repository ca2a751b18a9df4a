/** What a sort adds on the CPU: finding the bits that matter, and sorting buckets in the cache. */
import {
  atomicAdd,
  atomicStore,
  copyWords,
  max,
  min,
  workgroupArray,
  zero,
  type Buffer,
  type GroupIndex,
  type LocalIndex,
  type u32,
} from '@warpsmith/codegen/kernel';
import { KEY_WORDS, type Key } from '../shared/keys.js';
import { isSorted, settleTies, type Unsorted } from './cpu-bucket-order.js';
import { splitBucket, type Items, type Pass } from './cpu-bucket-pass.js';
import { COUNTERS, WIDEST_DIGIT } from './cpu-counts.js';
import { BLOCK } from './cpu-digits.js';
import { bitsFrom, ordered } from './order.js';

/** A bucket smaller than this does not repay the counters of the widest digits. */
const LARGE_BUCKET: u32 = 1 << 13;
const NARROW_DIGIT: u32 = 8;
/** Wide keys mostly differ within this many bits, and then need no pass for the lower ones. */
const LEADING_BITS: u32 = KEY_WORDS === 1 ? 32 : 24;

/** Sets `varies[bit]` where the first `length` keys, in their order, differ in that bit. */
export function findVaryingBits(
  group: GroupIndex,
  _lane: LocalIndex,
  keys: Buffer<Key>,
  length: u32,
  share: u32,
  order: u32,
  varies: Buffer<u32>,
): void {
  const first = group * share;
  const end = first + min(share, length - first);
  const reference = ordered(keys[0], order);
  const differences = zero<Key>();
  for (let index = first; index < end; index++) {
    const key = ordered(keys[index], order);
    for (let word = 0; word < KEY_WORDS; word++) differences[word] |= key[word] ^ reference[word];
  }
  for (let bit: u32 = 0; bit < 32 * KEY_WORDS; bit++) {
    if ((bitsFrom(differences, bit) & 1) !== 0) atomicStore(varies, bit, 1);
  }
}

/** Sorts the bucket at `first` by its bits from `low` up, through the spare items at `own`. */
function sortByBits(
  items: Items,
  spare: Items,
  first: u32,
  own: u32,
  size: u32,
  low: u32,
  unsorted: Unsorted,
  block: Buffer<u32>,
  counts: Buffer<u32>,
): void {
  const words = unsorted.valueWords;
  const order = unsorted.order;
  const widest = size < LARGE_BUCKET ? NARROW_DIGIT : WIDEST_DIGIT;
  let inSpare = false;
  let firstBit = low;
  for (let left = (unsorted.endBit - low + widest - 1) / widest; left > 0; left--) {
    const bits = (unsorted.endBit - firstBit) / left;
    const mask = (1 << bits) - 1;
    if (inSpare) {
      const back: Pass = { from: own, to: first, size, order, firstBit, mask };
      inSpare = !splitBucket(spare, items, back, words, block, counts);
    } else {
      const away: Pass = { from: first, to: own, size, order, firstBit, mask };
      inSpare = splitBucket(items, spare, away, words, block, counts);
    }
    firstBit += bits;
  }
  if (inSpare) {
    copyWords(items.keys, first * KEY_WORDS, spare.keys, own * KEY_WORDS, size * KEY_WORDS);
    copyWords(items.values, first * words, spare.values, own * words, size * words);
  }
}

/**
 * Sorts each bucket where it lies, lowest digit first. Each group has `room` items of `spare`, enough
 * for any bucket, and takes buckets until none is left, so a thread keeps to the same warm memory.
 */
export function sortBuckets(
  group: GroupIndex,
  _lane: LocalIndex,
  unsorted: Unsorted,
  items: Items,
  spare: Items,
  room: u32,
  taken: Buffer<u32>,
): void {
  const block = workgroupArray<u32>(BLOCK);
  const counts = workgroupArray<u32>(COUNTERS);
  while (true) {
    const bucket = atomicAdd(taken, 0, 1);
    if (bucket >= unsorted.buckets) return;
    const first = unsorted.offsets[bucket];
    const size = unsorted.offsets[bucket + 1] - first;
    if (isSorted(items, first, first + size, unsorted)) continue;
    let low = max(unsorted.firstBit + LEADING_BITS, unsorted.endBit) - LEADING_BITS;
    while (true) {
      sortByBits(items, spare, first, group * room, size, low, unsorted, block, counts);
      if (KEY_WORDS === 1 || low === unsorted.firstBit) break;
      if (settleTies(items, first, first + size, unsorted)) break;
      low = unsorted.firstBit;
    }
  }
}
