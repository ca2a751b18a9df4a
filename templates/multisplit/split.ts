/** The kernels of multisplit: count each share's digits, scan the counts, then scatter. */
import {
  WORKGROUP_SIZE,
  min,
  tally,
  u32,
  workgroupArray,
  type Buffer,
  type GroupIndex,
  type ItemIndex,
  type LocalIndex,
} from '@warpsmith/codegen/kernel';
import { COUNTERS } from './cpu-counts.js';
import { BLOCK } from './cpu-digits.js';
import { countOnCpu, scatterOnCpu } from './cpu-split.js';
import { MARKS, STAGE } from './cpu-stage.js';
import { bucketAt, splitterAt, type Digits } from './digits.js';
import { lengthOf, type Length } from './length.js';
import { type Moves } from './moves.js';
import { isBelow } from './order.js';
import { DIGITS, SLICES, TILE } from './ranking.js';
import { ON_CPU, startOfShare } from './stretches.js';
import { countShare, scatterShare, type Shares } from './tiles.js';

export { FROM_BITS, FROM_FUNCTION, FROM_IDS, FROM_SPLITTERS } from './digits.js';
export { ORDER_DESCENDING, ORDER_FLOAT, ORDER_ONE_ZERO, ORDER_SIGNED } from './order.js';
export { TILE } from './ranking.js';
export { METHOD_BLOCK, METHOD_DIRECT, METHOD_WARP } from './tiles.js';

function shareStart(length: Length, shares: Shares, group: u32): u32 {
  return startOfShare(lengthOf(length), shares.groups, group);
}

/** Also adds to `invalid[0]` the items whose bucket is out of range. */
export function countDigits(
  group: GroupIndex,
  lane: LocalIndex,
  length: Length,
  digits: Digits,
  shares: Shares,
  invalid: Buffer<u32>,
): void {
  const first = shareStart(length, shares, group);
  const end = shareStart(length, shares, group + 1);
  if (ON_CPU) {
    const block = workgroupArray<u32>(BLOCK);
    const tables = workgroupArray<u32>(COUNTERS);
    countOnCpu(group, first, end, digits, shares, invalid, block, tables);
    return;
  }
  const counts = workgroupArray<u32>(DIGITS);
  countShare(group, lane, first, end, digits, shares, invalid, counts);
}

/** `shares.starts` is the scan of `countDigits`. */
export function scatter(
  group: GroupIndex,
  lane: LocalIndex,
  length: Length,
  digits: Digits,
  shares: Shares,
  moves: Moves,
  method: u32,
): void {
  // The CPU starts with the shares that were counted last, which may still be in its cache.
  const share = ON_CPU ? shares.groups - 1 - group : group;
  const first = shareStart(length, shares, share);
  const end = shareStart(length, shares, share + 1);
  if (ON_CPU) {
    const block = workgroupArray<u32>(BLOCK);
    const items = workgroupArray<u32>(2 * BLOCK);
    const stage = workgroupArray<u32>(STAGE);
    const marks = workgroupArray<u32>(MARKS);
    const total = lengthOf(length);
    scatterOnCpu(share, first, end, total, digits, shares, moves, block, items, stage, marks);
    return;
  }
  const cursors = workgroupArray<u32>(DIGITS);
  const counters = workgroupArray<u32>(SLICES * DIGITS);
  const ranked = workgroupArray<u32>(TILE);
  const staged = workgroupArray<u32>(TILE);
  const totals = workgroupArray<u32>(DIGITS);
  const sums = workgroupArray<u32>(WORKGROUP_SIZE);
  scatterShare(
    group,
    lane,
    first,
    end,
    digits,
    shares,
    moves,
    method,
    counters,
    ranked,
    staged,
    cursors,
    totals,
    sums,
  );
}

/** Where each bucket starts among items that are already split. Launched for `buckets + 1`. */
export function findOffsets(
  bucket: ItemIndex,
  length: Length,
  digits: Digits,
  offsets: Buffer<u32>,
): void {
  let low: u32 = 0;
  for (let high = lengthOf(length); low < high;) {
    const middle = low + (high - low) / 2;
    if (min(bucketAt(digits, middle), digits.buckets - 1) < bucket) low = middle + 1;
    else high = middle;
  }
  offsets[bucket] = low;
}

/** The same after a single pass, from its scanned counts. */
export function readOffsets(
  bucket: ItemIndex,
  length: Length,
  shares: Shares,
  buckets: u32,
  offsets: Buffer<u32>,
): void {
  const start = bucket < buckets ? shares.starts[bucket * shares.groups] : lengthOf(length);
  offsets[bucket] = start;
}

/** Counts the splitters that are below the one before them. Launched for each but the last. */
export function checkSplitters(index: ItemIndex, digits: Digits, invalid: Buffer<u32>): void {
  tally(invalid, 0, u32(isBelow(splitterAt(digits, index + 1), splitterAt(digits, index))));
}
