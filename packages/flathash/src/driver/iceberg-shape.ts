/** The sizes of an iceberg set, by its depth: it has 2^depth primary buckets. */
import { wordsOf } from '@warpsmith/multisplit/driver/plan';
import type { SpecProblem } from '@warpsmith/runtime/structure';

/** Those of the kernels, which a spec is checked without. */
const LINE_BYTES = 64;
const SLOTS_A_BUCKET = 32 + 4;
const NARROW_REMAINDER_BITS = 15;
/** A secondary slot has 32 bits, for a tag of two and a remainder two longer than a primary's. */
const MOST_REMAINDER_BITS = 28;
const LEAST_DEPTH = 3;
/** Up to this load, a key's three buckets are almost never all full. */
const SAFE_LOAD = 0.9;

export interface IcebergSettings {
  readonly key: string;
  readonly keyBits: number;
  readonly capacity: number;
  readonly maxBytes: number;
  readonly seed: number;
  readonly schedule: string;
}

export function isNarrow(settings: IcebergSettings, depth: number): boolean {
  return settings.keyBits - depth <= NARROW_REMAINDER_BITS;
}

export function linesAt(settings: IcebergSettings, depth: number): number {
  return 2 ** (isNarrow(settings, depth) ? depth : depth + 1) + 2 ** (depth - 2);
}

export function bytesAt(settings: IcebergSettings, depth: number): number {
  return linesAt(settings, depth) * LINE_BYTES;
}

/** Of both levels. */
export function slotsAt(depth: number): number {
  return SLOTS_A_BUCKET * 2 ** depth;
}

export function depthFor(settings: IcebergSettings, keys: number): number {
  let depth = Math.max(LEAST_DEPTH, settings.keyBits - MOST_REMAINDER_BITS);
  while (slotsAt(depth) * SAFE_LOAD < keys) depth += 1;
  return depth;
}

export function icebergProblems(settings: IcebergSettings): SpecProblem[] {
  if (settings.keyBits > 32 * wordsOf(settings.key)) {
    return [
      {
        field: 'keyBits',
        message: `keyBits ${settings.keyBits} is more than ${settings.key} has. Use key u64.`,
      },
    ];
  }
  const least = bytesAt(settings, depthFor(settings, 0));
  if (settings.maxBytes === 0 || settings.maxBytes >= least) return [];
  const message = `maxBytes ${settings.maxBytes} cannot hold an empty set of ${settings.keyBits}-bit keys. Use at least ${least}.`;
  return [{ field: 'maxBytes', message }];
}
