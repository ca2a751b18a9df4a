/** Counts a workgroup's items by digit, and ranks each among the earlier items of its slice. */
import {
  HAS_WARPS,
  WORKGROUP_SIZE,
  atomicAdd,
  atomicAnd,
  atomicOr,
  barrier,
  lowestBit,
  min,
  popcount,
  warpBallot,
  warpLane,
  warpShuffle,
  warpWidth,
  type Buffer,
  type u32,
} from '@warpsmith/codegen/kernel';
import { lowBits } from '../shared/bits.js';
import { bucketAt, digitOf, type Digits } from './digits.js';
import { STRETCH_TILE } from './stretches.js';

/** A pass of this module splits by at most this many bits, with a ballot for each. */
export declare const DIGIT_BITS: u32;
export const DIGITS: u32 = 1 << DIGIT_BITS;

export const TILE: u32 = STRETCH_TILE;
/** A tile is ranked in this many slices at once, a warp each, whatever the width of a warp. */
export const SLICES: u32 = 4;
export const SLICE: u32 = TILE / SLICES;

/** The lanes of this warp that hold an item with this digit. */
function peersOf(digit: u32, holdsItem: boolean): u32 {
  let peers = warpBallot(holdsItem);
  for (let bit = 0; bit < DIGIT_BITS; bit++) {
    const isSet = ((digit >>> bit) & 1) !== 0;
    const votes = warpBallot(isSet);
    peers &= isSet ? votes : ~votes;
  }
  return peers;
}

/** Adds a warp's items to their counters, one atomic a digit, and returns this lane's rank. */
export function countInWarp(counters: Buffer<u32>, base: u32, digit: u32, holdsItem: boolean): u32 {
  const peers = peersOf(digit, holdsItem);
  const leader = holdsItem ? lowestBit(peers) : warpLane();
  let earlier: u32 = 0;
  if (holdsItem && leader === warpLane()) {
    earlier = atomicAdd(counters, base + digit, popcount(peers));
  }
  // Waiting for the leader's result also orders this round's add before the next round's.
  return warpShuffle(earlier, leader) + popcount(peers & lowBits(warpLane()));
}

/** Numbers the warps of a workgroup, in any order. `tickets[0]` is overwritten. */
export function numberWarps(tickets: Buffer<u32>, lane: u32): u32 {
  if (!HAS_WARPS) return lane / (WORKGROUP_SIZE / SLICES);
  if (lane === 0) tickets[0] = 0;
  barrier();
  let ticket: u32 = 0;
  if (warpLane() === 0) ticket = atomicAdd(tickets, 0, 1);
  return warpShuffle(ticket, 0);
}

function digitAt(digits: Digits, index: u32, holdsItem: boolean): u32 {
  if (!holdsItem) return 0;
  return digitOf(digits, bucketAt(digits, index));
}

/**
 * Leaves each item's digit, and above it its rank, in `ranked`, and each slice's counts in
 * `counters`. Those start at zero, as do `masks`, with which 32 invocations stand in for a warp.
 */
export function rankTile(
  digits: Digits,
  first: u32,
  count: u32,
  slice: u32,
  lane: u32,
  counters: Buffer<u32>,
  masks: Buffer<u32>,
  ranked: Buffer<u32>,
): void {
  if (HAS_WARPS) {
    // Narrow warps outnumber the slices, and the spare ones have no items.
    for (let at = slice * SLICE; at < min(count, (slice + 1) * SLICE); at += warpWidth()) {
      const item = at + warpLane();
      const digit = digitAt(digits, first + item, item < count);
      const rank = countInWarp(counters, slice * DIGITS, digit, item < count);
      if (item < count) ranked[item] = digit | (rank << 8);
    }
    return;
  }
  const own = 1 << (lane % 32);
  for (let at: u32 = 0; at < min(count, SLICE); at += 32) {
    const item = slice * SLICE + at + (lane % 32);
    const digit = digitAt(digits, first + item, item < count);
    const counter = slice * DIGITS + digit;
    if (item < count) atomicOr(masks, counter, own);
    barrier();
    const rank = counters[counter] + popcount(masks[counter] & (own - 1));
    barrier();
    if (item < count) {
      ranked[item] = digit | (rank << 8);
      atomicAdd(counters, counter, 1);
      // Only this invocation's bit is cleared, so others may already be marking the next round.
      atomicAnd(masks, counter, ~own);
    }
  }
}
