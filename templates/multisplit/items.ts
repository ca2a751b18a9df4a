/** Arrays whose width is known only at run time. */
import { type Buffer, type u32 } from '@warpsmith/codegen/kernel';
import { ORDER_FLOAT, ORDER_ONE_ZERO, orderedFloat } from './order.js';

export interface Items {
  words: Buffer<u32>;
  /** The words of an item: 0 where there is no array. Runs are only of 1 or 2. */
  width: u32;
  isFloat: boolean;
}

export function copyItem(items: Items, from: u32, out: Buffer<u32>, to: u32): void {
  if (items.width === 1) {
    out[to] = items.words[from];
  } else if (items.width === 2) {
    out[to * 2] = items.words[from * 2];
    out[to * 2 + 1] = items.words[from * 2 + 1];
  } else {
    for (let word: u32 = 0; word < items.width; word++) {
      out[to * items.width + word] = items.words[from * items.width + word];
    }
  }
}

/** Whether an item differs from the one before it. -0 equals +0, and all NaNs are equal. */
export function startsRun(items: Items, index: u32): boolean {
  if (index === 0) return true;
  if (items.width === 2) {
    const lower = items.words[index * 2] ^ items.words[index * 2 - 2];
    return (lower | (items.words[index * 2 + 1] ^ items.words[index * 2 - 1])) !== 0;
  }
  const own = items.words[index];
  const previous = items.words[index - 1];
  if (!items.isFloat) return own !== previous;
  const order = ORDER_FLOAT + ORDER_ONE_ZERO;
  return orderedFloat(own, order) !== orderedFloat(previous, order);
}
