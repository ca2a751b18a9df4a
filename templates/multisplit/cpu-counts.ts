/** Counts blocks of digits, in the way that suits how many digits there are. */
import { keepApart, zero, type Buffer, type u32 } from '@warpsmith/codegen/kernel';
import { BATCH, BLOCK, areFew, countEqual, isOneDigit, type Batch } from './cpu-digits.js';

export const WIDEST_DIGIT: u32 = 12;
/** Neighbouring items are counted in different tables, so that equal digits do not queue up. */
const TABLES: u32 = 4;
/** Up to this many digits, one counter stands for a pair of items, which halves the work. */
const PAIRED: u32 = 32;
/** The tables of pairs follow one of single digits. */
export const COUNTERS: u32 = PAIRED + (1 << WIDEST_DIGIT);

function arePaired(mask: u32): boolean {
  return mask < PAIRED && !areFew(mask, 1);
}

/** From one table to the next. The widest digits have room for only one. */
function strideOf(mask: u32): u32 {
  if (arePaired(mask)) return (mask + 1) * (mask + 1);
  return (mask + 1) * TABLES <= COUNTERS ? mask + 1 : 0;
}

export function clearCounts(mask: u32, counts: Buffer<u32>): void {
  const used = PAIRED + (strideOf(mask) === 0 ? mask + 1 : TABLES * strideOf(mask));
  for (let counter: u32 = 0; counter < used; counter++) counts[counter] = 0;
}

/** May overwrite the block. */
export function countBlock(block: Buffer<u32>, count: u32, mask: u32, counts: Buffer<u32>): void {
  keepApart();
  if (areFew(mask, 1)) {
    let rest = count;
    for (let digit: u32 = 0; digit < mask; digit++) {
      const equal = countEqual(block, count, digit);
      counts[digit] += equal;
      rest -= equal;
    }
    counts[mask] += rest;
  } else if (isOneDigit(block, count)) {
    counts[block[0]] += count;
  } else if (count < BLOCK) {
    for (let item: u32 = 0; item < count; item++) counts[block[item]]++;
  } else {
    const paired = arePaired(mask);
    if (paired) {
      for (let item: u32 = 0; item < BLOCK / 2; item++) {
        block[item] = PAIRED + block[item] * (mask + 1) + block[BLOCK / 2 + item];
      }
    }
    const stride = strideOf(mask);
    for (let item: u32 = 0; item < (paired ? BLOCK / 2 : BLOCK); item += BATCH) {
      const counters = zero<Batch>();
      for (let i = 0; i < BATCH; i++) counters[i] = block[item + i] + (i % TABLES) * stride;
      for (let i = 0; i < BATCH; i++) counts[counters[i]]++;
    }
  }
}

/** Leaves each digit's total in `counts[digit]`. */
export function sumCounts(mask: u32, counts: Buffer<u32>): void {
  const stride = strideOf(mask);
  if (arePaired(mask)) {
    for (let pair: u32 = 0; pair < stride; pair++) {
      let count: u32 = 0;
      for (let table = 0; table < TABLES; table++) count += counts[PAIRED + table * stride + pair];
      counts[pair / (mask + 1)] += count;
      counts[pair & mask] += count;
    }
    return;
  }
  for (let digit: u32 = 0; digit < stride; digit++) {
    for (let table = 1; table < TABLES; table++) counts[digit] += counts[table * stride + digit];
  }
}
