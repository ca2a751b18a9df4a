/** The parts of a range query that do not depend on the structure. */
import { isSigned, wordsOf } from '@warpsmith/multisplit/driver/plan';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import {
  ArgumentError,
  CapacityError,
  DeviceLimitError,
  type Backend,
  type Memory,
} from '@warpsmith/runtime/structure';
import { FAULT_OVERFLOWS, FAULT_ROWS, STRIDE_BITS } from '../generated/maps-groups.js';

export const NO_LIMIT = 2 ** 32 - 1;
export const USUAL_RESULT_BYTES = 2 ** 31;
const MOST_RESULTS = 2 ** 30;
/** Counting goes on to this many times what is allowed, so that most refusals give the exact size. */
const PERSEVERANCE = 2;

/** Both bounds are inclusive. `limit` is the most entries of each range. */
export interface Ranges {
  readonly lows: Memory;
  readonly highs: Memory;
  readonly length: number;
  readonly limit: number;
}

export interface Watch {
  readonly strides: Memory;
  readonly mostStrides: number;
}

export async function unwatched(scratch: Scratch): Promise<Watch> {
  return { strides: await scratch.words(1), mostStrides: 0 };
}

/** How large the result of `range` may be. */
export class ResultRoom {
  constructor(
    private readonly backend: Backend,
    private readonly keyBytes: number,
    private readonly valueBytes: number,
    private readonly maxBytes: number,
  ) {}

  async watch(scratch: Scratch): Promise<Watch> {
    const most = Math.min(MOST_RESULTS, this.maxBytes / (this.keyBytes + this.valueBytes));
    const mostStrides = Math.ceil((PERSEVERANCE * most) / 2 ** STRIDE_BITS) + 1;
    return { strides: await scratch.words(1), mostStrides };
  }

  /** Refuses a result before it is allocated. */
  check(total: number): void {
    const requested = total * (this.keyBytes + this.valueBytes);
    const size = `These ranges hold at least ${total} entries, or ${requested} bytes`;
    const remedy = 'Page through them with `limit`.';
    if (requested > this.maxBytes) {
      const limit = this.maxBytes;
      throw new CapacityError(`${size}, and maxBytes is ${limit}. ${remedy}`, { limit, requested });
    }
    if (total > MOST_RESULTS) {
      throw new CapacityError(`${size}, and a call returns at most 2^30. ${remedy}`, {
        limit: MOST_RESULTS,
        requested: total,
      });
    }
    const largest = total * Math.max(this.keyBytes, this.valueBytes);
    if (largest > this.backend.maxBufferBytes) {
      const cause = `the device's ${this.backend.maxBufferLimit} is ${this.backend.maxBufferBytes}`;
      throw new DeviceLimitError(`${size}, and ${cause}. ${remedy}`, {
        limit: this.backend.maxBufferBytes,
        requested: largest,
      });
    }
  }
}

/** What a sum adds up: the values, or with `indirect` the rows of `column` that they name. */
export interface Addends {
  readonly indirect: boolean;
  readonly column: Memory;
  readonly rows: number;
  readonly words: number;
  readonly isSigned: boolean;
  readonly isFloat: boolean;
  readonly sums: Memory;
  readonly faults: Memory;
}

/** The type of a sum of numbers of this type. */
export function sumType(element: string): string {
  if (element === 'f32') return 'f32';
  return isSigned(element) ? 'i64' : 'u64';
}

export async function addendsOf(
  scratch: Scratch,
  element: string,
  indirect: boolean,
  column: Memory,
  rows: number,
  sums: Memory,
): Promise<Addends> {
  return {
    indirect,
    column,
    rows,
    words: wordsOf(element),
    isSigned: isSigned(element),
    isFloat: element === 'f32',
    sums,
    faults: await scratch.words(2),
  };
}

/** Sums of 32-bit values always fit, and so need nothing read back. */
export async function checkSums(backend: Backend, addends: Addends): Promise<void> {
  if (!addends.indirect && addends.words === 1) return;
  const faults = await backend.readWords(addends.faults, 0, 2);
  if (faults[FAULT_ROWS] > 0) {
    throw new ArgumentError(
      `column has ${addends.rows} rows, but ${faults[FAULT_ROWS]} values in these ranges name later ones.`,
    );
  }
  if (faults[FAULT_OVERFLOWS] > 0) {
    throw new CapacityError(
      `${faults[FAULT_OVERFLOWS]} of the sums do not fit 64 bits. Use narrower ranges.`,
      { limit: 64, requested: 96 },
    );
  }
}
