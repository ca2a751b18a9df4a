/** Linear hashing's resizes, within the table's last band. An invocation owns a bucket and its parent. */
import {
  lowestBit,
  tally,
  zero,
  type Buffer,
  type ItemIndex,
  type u32,
} from '@warpsmith/codegen/kernel';
import { lowBits } from '../shared/bits.js';
import { bucketOfPrefix, choiceOf } from './addressing.js';
import { liveSlots, placeOf, readCode, readValue, writeCode, writeValue } from './bucket.js';
import { stash } from './stash.js';
import { COUNT_PLACED, IS_PLAIN, SLOTS, type Code, type CuckooTable } from './table.js';

function parentOf(table: CuckooTable, child: u32): u32 {
  const bandBits = table.depth - 1;
  const prefix = ((child & lowBits(bandBits)) << 1) << (32 - table.depth);
  return bucketOfPrefix(prefix, (child >>> bandBits) - table.parts, table.parts);
}

function move(table: CuckooTable, from: u32, to: u32): void {
  writeCode(table, to, readCode(table, from));
  writeValue(table, to, readValue(table, from));
  writeCode(table, from, zero<Code>());
}

/**
 * Fills the new buckets from `first` on. Any choice may have placed an entry, so it stays while one
 * of them still leads to the parent; otherwise the one that placed it now leads to the child.
 */
export function split(index: ItemIndex, table: CuckooTable, first: u32): void {
  if (!IS_PLAIN) return;
  const child = first + index;
  const parent = parentOf(table, child);
  for (let live = liveSlots(table, parent); live !== 0; live &= live - 1) {
    const place = placeOf(parent, lowestBit(live));
    if (choiceOf(table, parent, readCode(table, place)) === table.hashCount) {
      move(table, place, placeOf(child, lowestBit(live)));
    }
  }
}

/**
 * Empties the buckets from `first` on into their parents, and what does not fit into the stash.
 * With `onlyCounts`, it just adds up how much that would be.
 */
export function unsplit(
  index: ItemIndex,
  table: CuckooTable,
  first: u32,
  onlyCounts: boolean,
  total: Buffer<u32>,
): void {
  if (!IS_PLAIN) return;
  const child = first + index;
  const parent = parentOf(table, child);
  let holes = ~liveSlots(table, parent) & lowBits(SLOTS);
  for (let live = liveSlots(table, child); live !== 0; live &= live - 1) {
    const place = placeOf(child, lowestBit(live));
    if (holes !== 0) {
      if (!onlyCounts) move(table, place, placeOf(parent, lowestBit(holes)));
      holes &= holes - 1;
    } else if (onlyCounts) tally(total, 0, 1);
    else {
      stash(table, readCode(table, place), readValue(table, place));
      writeCode(table, place, zero<Code>());
      tally(table.counters, COUNT_PLACED, 0xffffffff);
    }
  }
}
