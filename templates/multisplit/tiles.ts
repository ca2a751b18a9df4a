/** One pass of multisplit on a GPU. A workgroup takes its share of the items a tile at a time. */
import {
  HAS_WARPS,
  WORKGROUP_SIZE,
  atomicAdd,
  barrier,
  max,
  min,
  tally,
  u32,
  type Buffer,
} from '@warpsmith/codegen/kernel';
import { scanLanes } from '../shared/scan.js';
import { bucketAt, digitOf, type Digits } from './digits.js';
import { moveItem, type Moves } from './moves.js';
import { DIGITS, SLICE, SLICES, TILE, countInWarp, numberWarps, rankTile } from './ranking.js';

/** Items go straight to their places, or are first grouped by digit in each slice or each tile. */
export const METHOD_DIRECT: u32 = 0;
export const METHOD_WARP: u32 = 1;
export const METHOD_BLOCK: u32 = 2;

/** A counter for each digit and workgroup, digit-major, so that its scan says where each writes. */
export interface Shares {
  starts: Buffer<u32>;
  groups: u32;
}

export function countShare(
  group: u32,
  lane: u32,
  first: u32,
  end: u32,
  digits: Digits,
  shares: Shares,
  invalid: Buffer<u32>,
  counts: Buffer<u32>,
): void {
  for (let digit = lane; digit < DIGITS; digit += WORKGROUP_SIZE) counts[digit] = 0;
  barrier();
  for (let at = first; at < end; at += WORKGROUP_SIZE) {
    const holdsItem = at + lane < end;
    const bucket = holdsItem ? bucketAt(digits, at + lane) : 0;
    tally(invalid, 0, u32(bucket >= digits.buckets));
    if (HAS_WARPS) countInWarp(counts, 0, digitOf(digits, bucket), holdsItem);
    else if (holdsItem) atomicAdd(counts, digitOf(digits, bucket), 1);
  }
  barrier();
  for (let digit = lane; digit <= digits.mask; digit += WORKGROUP_SIZE) {
    shares.starts[digit * shares.groups + group] = counts[digit];
  }
}

const COUNTERS: u32 = SLICES * DIGITS;
const COUNTERS_A_LANE: u32 = max(1, COUNTERS / WORKGROUP_SIZE);

/** Moves each count to its high half. The low half gets its digit's count in earlier slices. */
function sumSlices(lane: u32, counters: Buffer<u32>, totals: Buffer<u32>): void {
  for (let digit = lane; digit < DIGITS; digit += WORKGROUP_SIZE) {
    let total: u32 = 0;
    for (let slice = 0; slice < SLICES; slice++) {
      const count = counters[slice * DIGITS + digit];
      counters[slice * DIGITS + digit] = total | (count << 16);
      total += count;
    }
    totals[digit] = total;
  }
}

/** The counter of the nth run of the reordered tile. */
function runAt(run: u32, method: u32): u32 {
  return method === METHOD_WARP ? run : (run % SLICES) * DIGITS + run / SLICES;
}

/** Replaces each high half by where its run starts in the reordered tile. */
function placeRuns(lane: u32, method: u32, counters: Buffer<u32>, sums: Buffer<u32>): void {
  const end = min(COUNTERS, (lane + 1) * COUNTERS_A_LANE);
  let own: u32 = 0;
  for (let run = lane * COUNTERS_A_LANE; run < end; run++)
    own += counters[runAt(run, method)] >>> 16;
  scanLanes(sums, lane, own);
  let start = sums[lane] - own;
  for (let run = lane * COUNTERS_A_LANE; run < end; run++) {
    const word = counters[runAt(run, method)];
    counters[runAt(run, method)] = (word & 0xffff) | (start << 16);
    start += word >>> 16;
  }
}

/** `staged` holds the ranking's masks, and then the reordered tile: an item's index, rank and digit. */
export function scatterShare(
  group: u32,
  lane: u32,
  first: u32,
  end: u32,
  digits: Digits,
  shares: Shares,
  moves: Moves,
  method: u32,
  counters: Buffer<u32>,
  ranked: Buffer<u32>,
  staged: Buffer<u32>,
  cursors: Buffer<u32>,
  totals: Buffer<u32>,
  sums: Buffer<u32>,
): void {
  const slice = numberWarps(staged, lane);
  for (let digit = lane; digit < DIGITS; digit += WORKGROUP_SIZE) {
    cursors[digit] = shares.starts[min(digit, digits.mask) * shares.groups + group];
    totals[digit] = 0;
  }
  for (let tile = first; tile < end; tile += TILE) {
    const count = min(TILE, end - tile);
    barrier();
    for (let digit = lane; digit < DIGITS; digit += WORKGROUP_SIZE) cursors[digit] += totals[digit];
    for (let counter = lane; counter < COUNTERS; counter += WORKGROUP_SIZE) {
      counters[counter] = 0;
      if (!HAS_WARPS) staged[counter] = 0;
    }
    barrier();
    rankTile(digits, tile, count, slice, lane, counters, staged, ranked);
    barrier();
    sumSlices(lane, counters, totals);
    barrier();
    if (method !== METHOD_DIRECT) {
      placeRuns(lane, method, counters, sums);
      barrier();
    }
    for (let item = lane; item < count; item += WORKGROUP_SIZE) {
      const digit = ranked[item] & 0xff;
      const inSlice = ranked[item] >>> 8;
      const run = counters[(item / SLICE) * DIGITS + digit];
      const rank = (run & 0xffff) + inSlice;
      if (method === METHOD_DIRECT) moveItem(digits, moves, tile + item, cursors[digit] + rank);
      else staged[(run >>> 16) + inSlice] = item | (rank << 10) | (digit << 20);
    }
    if (method !== METHOD_DIRECT) {
      barrier();
      // Neighbouring invocations now write neighbouring places.
      for (let place = lane; place < count; place += WORKGROUP_SIZE) {
        const entry = staged[place];
        const to = cursors[entry >>> 20] + ((entry >>> 10) % TILE);
        moveItem(digits, moves, tile + (entry % TILE), to);
      }
    }
  }
}
