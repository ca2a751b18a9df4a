import { type Buffer, u32 } from '@warpsmith/codegen/kernel';

/** The last of `count` segments whose offset is not past `position`. Bad offsets still give one. */
export function segmentAt(offsets: Buffer<u32>, count: u32, position: u32): u32 {
  let low: u32 = 0;
  // The choices are unpredictable, so they are made with a mask.
  for (let left = count; left > 1; left -= left / 2) {
    low += (left / 2) & -u32(offsets[low + left / 2] <= position);
  }
  return low;
}
