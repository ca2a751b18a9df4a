/** One pass of multisplit on the CPU, where a workgroup is one thread. */
import { tally, type Buffer, type u32 } from '@warpsmith/codegen/kernel';
import {
  COLUMNS,
  KEY_COLUMN,
  columnOf,
  isStreamed,
  readItems,
  writeWords,
  type Column,
} from './cpu-columns.js';
import { clearCounts, countBlock, sumCounts } from './cpu-counts.js';
import { BLOCK, areFew, blockAt, digitsOfBlock, isOneDigit } from './cpu-digits.js';
import {
  appendRun,
  compressBlock,
  fillNarrowSlots,
  fillWideSlots,
  partitionKeys,
} from './cpu-fill.js';
import { WIDE_SLOTS, drainWideSlots, openSlot, slotSize, writeSlot } from './cpu-stage.js';
import { type Digits } from './digits.js';
import { type Moves } from './moves.js';
import { type Shares } from './tiles.js';

export function countOnCpu(
  group: u32,
  first: u32,
  end: u32,
  digits: Digits,
  shares: Shares,
  invalid: Buffer<u32>,
  block: Buffer<u32>,
  counts: Buffer<u32>,
): void {
  clearCounts(digits.mask, counts);
  for (let at = first; at < end; at += blockAt(at, end)) {
    const outOfRange = digitsOfBlock(digits, at, blockAt(at, end), block);
    tally(invalid, 0, outOfRange);
    countBlock(block, blockAt(at, end), digits.mask, counts);
  }
  sumCounts(digits.mask, counts);
  for (let digit: u32 = 0; digit <= digits.mask; digit++) {
    shares.starts[digit * shares.groups + group] = counts[digit];
  }
}

/**
 * Writes a word, soon replaced, at the start of each of this group's runs. Groups begin at
 * different digits, so that threads do not all wait for the same fresh page to be cleared.
 */
function touchRuns(
  group: u32,
  mask: u32,
  shares: Shares,
  moves: Moves,
  column: Column,
  anything: Buffer<u32>,
): void {
  for (let turn: u32 = 0; turn <= mask; turn++) {
    const digit = (turn + (group * (mask + 1)) / shares.groups) & mask;
    const run = digit * shares.groups + group;
    const isLast = run + 1 === (mask + 1) * shares.groups;
    if (!isLast && shares.starts[run] < shares.starts[run + 1]) {
      writeWords(moves, column, shares.starts[run] * column.words, anything, 0, 1);
    }
  }
}

function stageBlock(
  moves: Moves,
  column: Column,
  mask: u32,
  count: u32,
  block: Buffer<u32>,
  items: Buffer<u32>,
  stage: Buffer<u32>,
  marks: Buffer<u32>,
): void {
  const size = slotSize(mask);
  if (isOneDigit(block, count)) {
    appendRun(moves, column, size, 0, count, block, items, stage, marks);
  } else if (areFew(mask, column.words)) {
    for (let digit: u32 = 0; digit <= mask; digit++) {
      if (column.words === 1) compressBlock(1, digit, count, block, items, stage, marks);
      else compressBlock(2, digit, count, block, items, stage, marks);
    }
  } else if (count < BLOCK) {
    for (let item: u32 = 0; item < count; item++)
      appendRun(moves, column, size, item, 1, block, items, stage, marks);
  } else if (mask < WIDE_SLOTS) {
    if (column.words === 1) fillWideSlots(1, block, items, stage, marks);
    else fillWideSlots(2, block, items, stage, marks);
  } else if (column.words === 1) fillNarrowSlots(1, moves, column, block, items, stage, marks);
  else fillNarrowSlots(2, moves, column, block, items, stage, marks);
}

/** Moves one column after another, so that only one set of slots has to stay in the cache. */
export function scatterOnCpu(
  group: u32,
  first: u32,
  end: u32,
  length: u32,
  digits: Digits,
  shares: Shares,
  moves: Moves,
  block: Buffer<u32>,
  items: Buffer<u32>,
  stage: Buffer<u32>,
  marks: Buffer<u32>,
): void {
  const mask = digits.mask;
  for (let index: u32 = 0; index < COLUMNS; index++) {
    const column = columnOf(moves, index, length);
    if (column.words === 0) continue;
    if (isStreamed(column)) touchRuns(group, mask, shares, moves, column, items);
    for (let digit: u32 = 0; digit <= mask; digit++) {
      const place = shares.starts[digit * shares.groups + group] * column.words;
      openSlot(moves, column, slotSize(mask), digit, place, marks);
    }
    for (let at = first; at < end; at += blockAt(at, end)) {
      const count = blockAt(at, end);
      digitsOfBlock(digits, at, count, block);
      if (mask === 1 && index === KEY_COLUMN && count === BLOCK) {
        partitionKeys(digits.keys, at, block, stage, marks);
      } else {
        readItems(digits, moves, column, at, count, items);
        stageBlock(moves, column, mask, count, block, items, stage, marks);
      }
      if (mask < WIDE_SLOTS) drainWideSlots(moves, column, mask, stage, marks);
    }
    for (let digit: u32 = 0; digit <= mask; digit++) {
      writeSlot(moves, column, digit, marks[digit], stage, marks);
    }
  }
}
