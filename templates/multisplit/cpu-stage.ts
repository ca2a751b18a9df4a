/**
 * Write combining. Each digit gathers its items in a slot of `stage`, whose lines match the
 * output's, so that whole lines are written without being read first.
 *
 * For each digit, `marks` holds where its next item goes in the stage, where its unwritten words
 * start there, and where those belong in the output. All are in words.
 */
import {
  copyWords,
  keepApart,
  lowestBit,
  max,
  min,
  u32,
  type Buffer,
} from '@warpsmith/codegen/kernel';
import { outputLineOffset, writeWords, type Column } from './cpu-columns.js';
import { BLOCK, LINE } from './cpu-digits.js';
import { type Moves } from './moves.js';
import { DIGITS } from './ranking.js';

/** With up to this many digits, a slot has room for a whole block, and is checked only after it. */
export const WIDE_SLOTS: u32 = 32;
/** A wide slot is drained once it holds this much. */
const WIDE_FILL: u32 = 128;
/** Also holds a block of the widest items, and a vector's spill. */
const WIDE_SLOT: u32 = WIDE_FILL + 2 * BLOCK + LINE;
/** A narrow slot is drained by the item that fills it, at the cost of a mispredicted branch. */
export const NARROW_SLOT: u32 = 128;
export const STAGE: u32 = max(WIDE_SLOTS * WIDE_SLOT, DIGITS * NARROW_SLOT + LINE);

const HEADS: u32 = DIGITS;
const PLACES: u32 = 2 * DIGITS;
export const MARKS: u32 = 3 * DIGITS;

export function slotSize(mask: u32): u32 {
  return mask < WIDE_SLOTS ? WIDE_SLOT : NARROW_SLOT;
}

export function openSlot(
  moves: Moves,
  column: Column,
  size: u32,
  digit: u32,
  place: u32,
  marks: Buffer<u32>,
): void {
  // Rounded down to whole items, so that none straddles the end of a narrow slot.
  marks[digit] = digit * size + (outputLineOffset(moves, column, place) & -column.words);
  marks[HEADS + digit] = marks[digit];
  marks[PLACES + digit] = place;
}

/** Writes the words of a slot that are before `end`. */
export function writeSlot(
  moves: Moves,
  column: Column,
  digit: u32,
  end: u32,
  stage: Buffer<u32>,
  marks: Buffer<u32>,
): void {
  const head = marks[HEADS + digit];
  const place = marks[PLACES + digit];
  // A digit has more items than were counted if the caller has changed the input since.
  const count = min(end - head, column.size - place);
  writeWords(moves, column, place, stage, head, count);
  marks[PLACES + digit] = place + count;
}

/** Writes a slot's whole lines, of which it has at least one, and moves the rest to its start. */
export function drainSlot(
  moves: Moves,
  column: Column,
  size: u32,
  digit: u32,
  stage: Buffer<u32>,
  marks: Buffer<u32>,
): void {
  keepApart();
  const rest = marks[digit] % LINE;
  const end = marks[digit] - rest;
  writeSlot(moves, column, digit, end, stage, marks);
  if (size === WIDE_SLOT) copyWords(stage, digit * size, stage, end, LINE);
  marks[HEADS + digit] = digit * size;
  marks[digit] = digit * size + rest;
}

export function drainWideSlots(
  moves: Moves,
  column: Column,
  mask: u32,
  stage: Buffer<u32>,
  marks: Buffer<u32>,
): void {
  let full: u32 = 0;
  for (let digit: u32 = 0; digit <= mask; digit++) {
    full |= u32(marks[digit] >= digit * WIDE_SLOT + WIDE_FILL) << digit;
  }
  for (; full !== 0; full &= full - 1)
    drainSlot(moves, column, WIDE_SLOT, lowestBit(full), stage, marks);
}
