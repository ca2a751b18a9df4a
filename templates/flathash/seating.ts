/**
 * Adds keys under perfect hashing. A key whose bucket is full makes its whole cell move: one
 * invocation tries the cell's choices until it has claimed a place for every member. Nobody waits, and
 * a lost race only costs a choice. Old places stay live until every moving cell has new ones.
 */
import {
  atomicLoad,
  lowestBit,
  popcount,
  tally,
  u32,
  type Buffer,
  type ItemIndex,
  type u8,
} from '@warpsmith/codegen/kernel';
import { AHEAD } from '../shared/batch.js';
import { lowBits } from '../shared/bits.js';
import { type Key } from '../shared/keys.js';
import { LIVE, SLAB_WORDS, SLOTS, readKey, readValue } from '../shared/slab.js';
import { HAS_VALUE, valueAt } from '../shared/values.js';
import {
  NOWHERE,
  SPREAD,
  bucketOfShare,
  cellOf,
  claimPlace,
  emptyPlace,
  fillPlace,
  homeOf,
  prefetchHome,
  shareOf,
  type Buckets,
  type Pairs,
} from './buckets.js';

const CHOICES: u32 = 256;

/** Puts each key in its bucket, or flags and counts it as refused. */
export function addAtHome(
  index: ItemIndex,
  table: Buckets,
  pairs: Pairs,
  places: Buffer<u32>,
  refused: Buffer<u8>,
  total: Buffer<u32>,
): void {
  prefetchHome(table, pairs, index + AHEAD);
  const place = claimPlace(table, homeOf(table, pairs.keys[index]));
  if (place !== NOWHERE) fillPlace(table, place, pairs.keys[index], valueAt(pairs.values, index));
  places[index] = place;
  refused[index] = u32(place === NOWHERE);
  tally(total, 0, u32(place === NOWHERE));
}

export function vacate(index: ItemIndex, table: Buckets, places: Buffer<u32>): void {
  if (places[index] !== NOWHERE) emptyPlace(table, places[index]);
}

export function nameCells(
  index: ItemIndex,
  table: Buckets,
  keys: Buffer<Key>,
  cells: Buffer<u32>,
): void {
  cells[index] = cellOf(table, keys[index]);
}

/** The slots of a cell's keys that have this share. Two shares may lead to one bucket. */
function membersIn(table: Buckets, cell: u32, share: u32, bucket: u32): u32 {
  let members: u32 = 0;
  for (let live = table.slabs[bucket * SLAB_WORDS + LIVE]; live !== 0; live &= live - 1) {
    const key = readKey(table, bucket, lowestBit(live));
    if (cellOf(table, key) === cell && shareOf(table, key, table.cells[cell]) === share) {
      members |= 1 << lowestBit(live);
    }
  }
  return members;
}

/** Each refused key counts itself, and the leader of those in a cell counts its stored keys too. */
export function countMovers(
  index: ItemIndex,
  table: Buckets,
  refused: Pairs,
  leaders: Buffer<u32>,
  counts: Buffer<u32>,
): void {
  const cell = cellOf(table, refused.keys[index]);
  let count: u32 = 1;
  for (let share: u32 = 0; share < SPREAD && leaders[index] === index; share++) {
    count += popcount(
      membersIn(table, cell, share, bucketOfShare(table, cell, table.cells[cell], share)),
    );
  }
  counts[index] = count;
}

/** `starts` is the scan of `countMovers`. `origins` gets the places of the stored ones. */
export function listMovers(
  index: ItemIndex,
  table: Buckets,
  refused: Pairs,
  starts: Buffer<u32>,
  movers: Pairs,
  origins: Buffer<u32>,
): void {
  let at = starts[index];
  movers.keys[at] = refused.keys[index];
  if (HAS_VALUE) movers.values[at] = refused.values[index];
  const cell = cellOf(table, refused.keys[index]);
  for (let share: u32 = 0; share < SPREAD && at + 1 < starts[index + 1]; share++) {
    const bucket = bucketOfShare(table, cell, table.cells[cell], share);
    for (let rest = membersIn(table, cell, share, bucket); rest !== 0; rest &= rest - 1) {
      at++;
      movers.keys[at] = readKey(table, bucket, lowestBit(rest));
      if (HAS_VALUE) movers.values[at] = readValue(table, bucket, lowestBit(rest));
      origins[at] = bucket * SLOTS + lowestBit(rest) + 1;
    }
  }
}

/** Keys in the order of their cells. */
export interface Seats {
  cells: Buffer<u32>;
  keys: Buffer<Key>;
  length: u32;
  places: Buffer<u32>;
  /** At a cell's first key: its choice plus one, once it has places. */
  choices: Buffer<u32>;
}

export function orderKeys(
  index: ItemIndex,
  keys: Buffer<Key>,
  positions: Buffer<u32>,
  seats: Seats,
): void {
  seats.keys[index] = keys[positions[index]];
}

function bucketOfSeat(table: Buckets, seats: Seats, index: u32, choice: u32): u32 {
  return bucketOfShare(
    table,
    seats.cells[index],
    choice,
    shareOf(table, seats.keys[index], choice),
  );
}

/** Claims places for the keys from `first` up to `end`, or for none of them. */
function tryChoice(table: Buckets, seats: Seats, first: u32, end: u32, choice: u32): boolean {
  // These loads overlap, and spare most choices their atomics.
  let full: u32 = 0;
  for (let i = first; i < end; i++) {
    const live = atomicLoad(table.slabs, bucketOfSeat(table, seats, i, choice) * SLAB_WORDS + LIVE);
    full |= u32(live === lowBits(SLOTS));
  }
  if (full !== 0) return false;
  let seated = first;
  for (; seated < end; seated++) {
    const place = claimPlace(table, bucketOfSeat(table, seats, seated, choice));
    if (place === NOWHERE) break;
    seats.places[seated] = place;
  }
  if (seated === end) return true;
  for (let i = first; i < seated; i++) {
    emptyPlace(table, seats.places[i]);
    seats.places[i] = NOWHERE;
  }
  return false;
}

/** For the cells of at least `least` keys that have no places yet. It counts those that get none. */
export function seat(
  index: ItemIndex,
  table: Buckets,
  seats: Seats,
  least: u32,
  unseated: Buffer<u32>,
): void {
  const cell = seats.cells[index];
  if ((index > 0 && seats.cells[index - 1] === cell) || seats.choices[index] !== 0) return;
  let end = index + 1;
  while (end < seats.length && end - index <= SPREAD * SLOTS && seats.cells[end] === cell) end++;
  if (end - index < least) return;
  for (let choice: u32 = 0; choice < CHOICES && end - index <= SPREAD * SLOTS; choice++) {
    if (tryChoice(table, seats, index, end, choice)) {
      seats.choices[index] = choice + 1;
      return;
    }
  }
  tally(unseated, 0, 1);
}

/** `positions` says where each seat's value is among the pairs. */
export function settle(
  index: ItemIndex,
  table: Buckets,
  seats: Seats,
  positions: Buffer<u32>,
  pairs: Pairs,
): void {
  fillPlace(table, seats.places[index], seats.keys[index], valueAt(pairs.values, positions[index]));
  const choice = seats.choices[index];
  if (choice !== 0) table.cells[cellOf(table, seats.keys[index])] = choice - 1;
}

export function copyPairs(index: ItemIndex, from: Pairs, to: Pairs, first: u32): void {
  to.keys[first + index] = from.keys[index];
  if (HAS_VALUE) to.values[first + index] = from.values[index];
}
