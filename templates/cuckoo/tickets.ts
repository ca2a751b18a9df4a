/**
 * Shares out a bucket's slots with neither locks nor compare-and-swap. While no slot is written,
 * requests draw numbered tickets, and each number stands for a different slot; a later launch then
 * writes. A schedule that gives a bucket to one thread writes at once, and needs no tickets.
 */
import {
  ORDERS_REQUESTS,
  atomicAdd,
  lowestBit,
  popcount,
  type Buffer,
  type u32,
} from '@warpsmith/codegen/kernel';
import { lowBits } from '../shared/bits.js';
import { NOWHERE, placeOf } from './bucket.js';
import { SLOTS } from './table.js';

/** Buckets that share a roll skip some numbers, which wastes a turn and nothing else. */
export interface Tickets {
  rolls: Buffer<u32>;
  rollCount: u32;
}

function nthSlot(slots: u32, n: u32): u32 {
  let rest = slots;
  for (let skipped: u32 = 0; skipped < n; skipped++) rest &= rest - 1;
  return lowestBit(rest);
}

/** A hole, or with `evicts` a victim's slot. Requests that race must pass the same `shuffle`. */
export function drawPlace(
  tickets: Tickets,
  bucket: u32,
  holes: u32,
  evicts: boolean,
  shuffle: u32,
): u32 {
  if (holes === 0 && !evicts) return NOWHERE;
  if (ORDERS_REQUESTS) return placeOf(bucket, holes === 0 ? shuffle % SLOTS : lowestBit(holes));
  const ticket = atomicAdd(tickets.rolls, bucket % tickets.rollCount, 1);
  const free = popcount(holes);
  if (ticket < free) return placeOf(bucket, nthSlot(holes, ticket));
  if (!evicts || ticket >= SLOTS) return NOWHERE;
  const victim = (ticket + (shuffle >>> 8)) % (SLOTS - free);
  return placeOf(bucket, nthSlot(~holes & lowBits(SLOTS), victim));
}
