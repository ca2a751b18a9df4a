import { type u32 } from '@warpsmith/codegen/kernel';

export const GOLDEN_RATIO: u32 = 0x9e3779b9;

/** The lowest `count` bits, for a count from 0 to 32. */
export function lowBits(count: u32): u32 {
  return count >= 32 ? 0xffffffff : (1 << count) - 1;
}

/** MurmurHash3's finaliser: a bijection in which every input bit reaches every output bit. */
export function mix(word: u32): u32 {
  let bits = (word ^ (word >>> 16)) * 0x85ebca6b;
  bits = (bits ^ (bits >>> 13)) * 0xc2b2ae35;
  return bits ^ (bits >>> 16);
}
