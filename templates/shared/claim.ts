import { atomicLoad, atomicOr, lowestBit, type Buffer, type u32 } from '@warpsmith/codegen/kernel';

export const NO_BIT: u32 = 32;

/** Sets one clear bit of a word, among the `usable` ones. Each lost race rules a bit out, so it ends. */
export function takeBit(words: Buffer<u32>, index: u32, usable: u32): u32 {
  let free = ~atomicLoad(words, index) & usable;
  while (free !== 0) {
    const bit = lowestBit(free);
    const before = atomicOr(words, index, 1 << bit);
    if ((before & (1 << bit)) === 0) return bit;
    free &= ~before;
  }
  return NO_BIT;
}
