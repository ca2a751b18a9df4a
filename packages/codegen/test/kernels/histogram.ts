import {
  atomicAdd,
  tally,
  type Buffer,
  type ItemIndex,
  type Words,
  type u32,
} from '@warpsmith/codegen/kernel';

declare const BITS: u32;
const MULTIPLIER: u32 = 0x9e3779b9;

function binOf(key: Words<2>): u32 {
  let hash: u32 = 0;
  for (let word = 0; word < 2; word++) hash = (hash + key[word]) * MULTIPLIER;
  return BITS === 0 ? 0 : hash >>> (32 - BITS);
}

/** Counts the keys of each bin, and the bins in use. */
export function countKeys(
  index: ItemIndex,
  keys: Buffer<Words<2>>,
  bins: Buffer<u32>,
  used: Buffer<u32>,
): void {
  const before = atomicAdd(bins, binOf(keys[index]), 1);
  // Exactly one key finds its bin empty.
  if (before === 0) tally(used, 0, 1);
}
