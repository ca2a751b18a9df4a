import { ArgumentError } from './errors.js';
import {
  canShrink,
  checkAttached,
  copyInto,
  createHostArray,
  type ElementType,
  type HostArray,
} from './host-array.js';

/** Up to here a copy costs little beside the call itself. */
const COPIED_BYTES = 64 * 1024;
const SAMPLES = 64;

/** A caller's typed array, from the moment of the call until the call runs. */
export interface HeldArray {
  readonly array: HostArray;
  /** Throws if the array is seen to differ from what the call was given. */
  checkUnchanged(): void;
}

function sample(array: HostArray): (number | bigint)[] {
  const step = (array.length - 1) / (SAMPLES - 1);
  return Array.from({ length: SAMPLES }, (_, i) => array[Math.round(i * step)]);
}

/**
 * Small arrays are copied, so the caller may reuse them at once. Large ones are used in place; a
 * few samples catch the usual mistake, refilling one array for a series of un-awaited calls.
 */
export function holdArray(name: string, type: ElementType, array: HostArray): HeldArray {
  if (array.byteLength <= COPIED_BYTES || canShrink(array)) {
    const copy = createHostArray(type, array.length);
    copyInto(copy, array);
    return { array: copy, checkUnchanged: () => undefined };
  }
  const { length } = array;
  const before = sample(array);
  return {
    array,
    checkUnchanged() {
      checkAttached(name, array);
      const same = sample(array).every((item, i) => Object.is(item, before[i]));
      if (same && array.length === length) return;
      throw new ArgumentError(
        `${name} changed before the call could run. Arrays over ${COPIED_BYTES} bytes are not ` +
          'copied: await the call before reusing one, or pass a copy.',
      );
    },
  };
}
