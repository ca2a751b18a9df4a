import { min, type Buffer, type u32 } from '@warpsmith/codegen/kernel';

/** How many items there are: `limit`, or if `counted` the first word of `counter`, up to that. */
export interface Length {
  counter: Buffer<u32>;
  counted: boolean;
  limit: u32;
}

export function lengthOf(length: Length): u32 {
  return length.counted ? min(length.counter[0], length.limit) : length.limit;
}
