/**
 * Estimates how many distinct keys a batch has. It samples by hash, so that repeats of a key are all
 * in or all out, and marks the sample in a bitmap. The word after the bitmap counts the marks.
 */
import { atomicLoad, atomicOr, tally, u32, type Buffer } from '@warpsmith/codegen/kernel';
import { mix } from './bits.js';
import { mixKey, type Key } from './keys.js';

export const SKETCH_BITS: u32 = 1 << 18;

function sampleHash(key: Key, seed: u32): u32 {
  return mixKey(key, seed + 0x68e31da4);
}

export function isSampled(key: Key, seed: u32, sampleMask: u32): boolean {
  return (sampleHash(key, seed) & sampleMask) === 0;
}

export function markSample(key: Key, seed: u32, sketch: Buffer<u32>): void {
  const mark = mix(sampleHash(key, seed)) % SKETCH_BITS;
  const bit = 1 << (mark % 32);
  if ((atomicLoad(sketch, mark / 32) & bit) !== 0) return;
  const before = atomicOr(sketch, mark / 32, bit);
  tally(sketch, SKETCH_BITS / 32, u32((before & bit) === 0));
}
