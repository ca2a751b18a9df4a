import { atomicLoad, atomicMax, type Buffer, type u32 } from '@warpsmith/codegen/kernel';

/** Most callers only read, and so do not contend. */
export function raise(words: Buffer<u32>, index: u32, word: u32): void {
  if (word > atomicLoad(words, index)) atomicMax(words, index, word);
}

export function lowBits(count: u32): u32 {
  return count >= 32 ? 0xffffffff : (1 << count) - 1;
}
