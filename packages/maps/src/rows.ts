/** Keys and values of several numbers travel in flat arrays. */
import { ArgumentError, type Input } from '@warpsmith/runtime/structure';

/** The numbers in a key, and in a value. */
export interface Lengths {
  readonly keyLength: number;
  readonly valueLength: number;
}

/** The same input, with its length counted in rows of `width` numbers. */
export function inRows(input: Input, width: number): Input {
  if (input.length % width === 0) return { ...input, length: input.length / width };
  throw new ArgumentError(
    `${input.name} has ${input.length} numbers, which is not a whole number of rows of ${width}.`,
  );
}
