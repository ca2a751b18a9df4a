import { type Buffer, type u32 } from '@warpsmith/codegen/kernel';

/** The last of `count` segments whose offset is not past `position`. Bad offsets still give one. */
export function segmentAt(offsets: Buffer<u32>, count: u32, position: u32): u32 {
  let low: u32 = 0;
  for (let high = count; high - low > 1;) {
    const middle = low + (high - low) / 2;
    if (offsets[middle] <= position) low = middle;
    else high = middle;
  }
  return low;
}
