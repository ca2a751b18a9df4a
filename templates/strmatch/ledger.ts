/**
 * Where matches go. The starts are cut into shares, and each share counts all its matches and stages
 * those it has room for. A share that had more is searched again, straight into the result.
 */
import {
  atomicAdd,
  atomicMax,
  atomicStore,
  min,
  toIndex,
  u32,
  u64,
  type Buffer,
} from '@warpsmith/codegen/kernel';

export const NOWHERE: u32 = 0xffffffff;

/** Places in `Ledger.summary`, which starts as zeros. */
export const TOTAL_LOW: u32 = 0;
export const TOTAL_HIGH: u32 = 1;
export const OVERFLOWED: u32 = 2;
/** Holds NOWHERE minus the earliest match. */
export const EARLIEST: u32 = 3;
export const SUMMARY_WORDS: u32 = 4;

/** The starts from `first` up to `end`, at each of which the shortest pattern fits in the text. */
export interface Shares {
  first: u32;
  end: u32;
  each: u32;
  count: u32;
  /** The matches of each, and a spare word; once all are counted, their scan. */
  matches: Buffer<u32>;
}

export function startOf(shares: Shares, share: u32): u32 {
  return min(shares.end, shares.first + share * shares.each);
}

export interface Ledger {
  /** The stage, or with `again` the result. */
  hits: Buffer<u32>;
  shares: Shares;
  summary: Buffer<u32>;
  /** The matches that a share can stage. */
  room: u32;
  again: boolean;
}

/** One share's progress. It may write the places from `place` up to `limit`. */
export interface Cursor {
  place: u32;
  limit: u32;
  found: u64;
  earliest: u32;
}

export function openCursor(ledger: Ledger, share: u32): Cursor {
  let place = share * ledger.room;
  let limit = place + ledger.room;
  if (ledger.again) {
    place = ledger.shares.matches[share];
    limit = ledger.shares.matches[share + 1];
  }
  return { place, limit, found: 0, earliest: NOWHERE };
}

export function wasStaged(ledger: Ledger, cursor: Cursor): boolean {
  return ledger.again && cursor.limit - cursor.place <= ledger.room;
}

/** Every lane of a share calls it. The one that `reports` has the share's whole count. */
export function closeCursor(ledger: Ledger, share: u32, cursor: Cursor, reports: boolean): void {
  if (ledger.again || cursor.found === 0) return;
  if (cursor.earliest !== NOWHERE) atomicMax(ledger.summary, EARLIEST, NOWHERE - cursor.earliest);
  if (!reports) return;
  ledger.shares.matches[share] = toIndex(cursor.found);
  if (cursor.found > u64(ledger.room)) atomicStore(ledger.summary, OVERFLOWED, 1);
  const low = u32(cursor.found);
  const before = atomicAdd(ledger.summary, TOTAL_LOW, low);
  atomicAdd(ledger.summary, TOTAL_HIGH, u32(cursor.found >>> 32) + u32(before + low < low));
}
