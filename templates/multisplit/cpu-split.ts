/** One pass of multisplit on the CPU, where a workgroup is one thread. */
import { tally, u32, type Buffer } from '@warpsmith/codegen/kernel';
import { bucketAt, digitOf, type Digits } from './digits.js';
import { moveItem, type Moves } from './moves.js';
import { type Shares } from './tiles.js';

export function countOnCpu(
  group: u32,
  first: u32,
  end: u32,
  digits: Digits,
  shares: Shares,
  invalid: Buffer<u32>,
  counts: Buffer<u32>,
): void {
  for (let digit: u32 = 0; digit <= digits.mask; digit++) counts[digit] = 0;
  for (let index = first; index < end; index++) {
    const bucket = bucketAt(digits, index);
    tally(invalid, 0, u32(bucket >= digits.buckets));
    const digit = digitOf(digits, bucket);
    counts[digit]++;
  }
  for (let digit: u32 = 0; digit <= digits.mask; digit++) {
    shares.starts[digit * shares.groups + group] = counts[digit];
  }
}

export function scatterOnCpu(
  group: u32,
  first: u32,
  end: u32,
  digits: Digits,
  shares: Shares,
  moves: Moves,
  cursors: Buffer<u32>,
): void {
  for (let digit: u32 = 0; digit <= digits.mask; digit++) {
    cursors[digit] = shares.starts[digit * shares.groups + group];
  }
  for (let index = first; index < end; index++) {
    const digit = digitOf(digits, bucketAt(digits, index));
    moveItem(digits, moves, index, cursors[digit]);
    cursors[digit]++;
  }
}
