/** The kernels of an iceberg set, and the constants that its driver shares with them. */
import {
  atomicAnd,
  atomicLoad,
  atomicMax,
  serve,
  u32,
  type Buffer,
  type ItemIndex,
  type u8,
} from '@warpsmith/codegen/kernel';
import { type Key } from '../shared/keys.js';
import { fitsIn } from '../shared/quotient.js';
import {
  LINE_WORDS,
  codeIn,
  firstSecondary,
  hasHalves,
  keyOf,
  primarySpot,
  secondarySpot,
  slotsIn,
  wordOf,
  type Iceberg,
} from './iceberg-lines.js';
import {
  FOUND,
  PUT,
  halvesOf,
  lookAt,
  slotsOf,
  type Halves,
  type Look,
  type Puts,
} from './iceberg-puts.js';

export {
  QUEUES,
  TOTALS,
  TOTAL_FULL,
  TOTAL_PUT,
  TOTAL_QUEUED,
  TOTAL_UNFINISHED,
  drainQueue,
  putPrimary,
  putSecondary,
} from './iceberg-puts.js';

interface Search {
  bucket: u32;
  key: Halves;
  position: u32;
}

/** A key goes behind its primary bucket only once that is full, and nothing is ever erased. */
function stepSearch(
  table: Iceberg,
  keys: Buffer<Key>,
  search: Search,
  look: Look,
  keyBits: u32,
  found: Buffer<u8>,
): boolean {
  const halves = hasHalves(table, search.bucket);
  const isFound = slotsOf(look.hits, halves) !== 0;
  const isPrimary = search.bucket < firstSecondary(table);
  const tag = isPrimary ? 0 : search.key[0] % 4;
  if (isFound || tag === 2 || (isPrimary && slotsOf(look.holes, halves) !== 0)) {
    found[search.position] = u32(isFound && fitsIn(keys[search.position], keyBits));
    return true;
  }
  if (isPrimary && !halves && search.bucket % 2 === 0) {
    search.bucket++;
  } else {
    const spot = secondarySpot(table, keys[search.position], tag + 1);
    search.bucket = spot.line;
    search.key = halvesOf(spot.code, false);
  }
  return false;
}

export function contains(
  index: ItemIndex,
  table: Iceberg,
  keys: Buffer<Key>,
  keyBits: u32,
  found: Buffer<u8>,
): void {
  const spot = primarySpot(table, keys[index]);
  const search: Search = {
    bucket: spot.line,
    key: halvesOf(spot.code, table.narrow),
    position: index,
  };
  serve(
    table.lines,
    LINE_WORDS,
    search,
    (line, wanted) => lookAt(line, wanted),
    (look) => stepSearch(table, keys, search, look, keyBits, found),
  );
}

function removeCode(table: Iceberg, line: u32, code: u32): void {
  const halves = hasHalves(table, line);
  for (let slot: u32 = 0; slot < slotsIn(table, line); slot++) {
    const word = atomicLoad(table.lines, wordOf(line, slot));
    if (codeIn(word, slot, halves) === code)
      atomicAnd(table.lines, wordOf(line, slot), ~(code << (slot & 16)));
  }
}

/** Takes back a whole batch. Its keys are the last in their buckets, so no hole is left before another. */
export function undo(index: ItemIndex, table: Iceberg, puts: Puts): void {
  if (puts.states[index] !== PUT) return;
  const primary = primarySpot(table, puts.keys[index]);
  removeCode(table, primary.line, primary.code);
  if (!table.narrow) removeCode(table, primary.line + 1, primary.code);
  for (let tag: u32 = 1; tag <= 2; tag++) {
    const spot = secondarySpot(table, puts.keys[index], tag);
    removeCode(table, spot.line, spot.code);
  }
}

/** For each group of equal keys, at its leader: whether one was put, and its first position, inverted. */
export interface Firsts {
  leaders: Buffer<u32>;
  wasPut: Buffer<u32>;
  inverted: Buffer<u32>;
}

/** Where requests race, any one of equal keys may have won. These two give the credit to the first. */
export function findFirsts(index: ItemIndex, puts: Puts, firsts: Firsts): void {
  atomicMax(firsts.inverted, firsts.leaders[index], ~index);
  if (puts.states[index] === PUT) firsts.wasPut[firsts.leaders[index]] = 1;
}

export function creditFirsts(index: ItemIndex, puts: Puts, firsts: Firsts): void {
  const leader = firsts.leaders[index];
  const isNew = firsts.wasPut[leader] !== 0 && firsts.inverted[leader] === ~index;
  puts.states[index] = isNew ? PUT : FOUND;
}

function codeAt(table: Iceberg, line: u32, slot: u32): u32 {
  return codeIn(table.lines[wordOf(line, slot)], slot, hasHalves(table, line));
}

export function countEntries(line: ItemIndex, table: Iceberg, counts: Buffer<u32>): void {
  let count: u32 = 0;
  for (let slot: u32 = 0; slot < slotsIn(table, line); slot++)
    count += u32(codeAt(table, line, slot) !== 0);
  counts[line] = count;
}

/** `starts` is the scan of `countEntries`. A line's keys are its first slots. */
export function gatherEntries(
  line: ItemIndex,
  table: Iceberg,
  starts: Buffer<u32>,
  keys: Buffer<Key>,
): void {
  for (let slot: u32 = 0; slot < starts[line + 1] - starts[line]; slot++) {
    keys[starts[line] + slot] = keyOf(table, line, codeAt(table, line, slot));
  }
}
