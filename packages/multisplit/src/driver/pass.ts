/** One stable pass over up to 256 buckets: count, scan, scatter. */
import {
  loadKernels,
  type Backend,
  type KernelCatalog,
  type Memory,
} from '@warpsmith/runtime/structure';
import {
  ORDER_FLOAT,
  ORDER_SIGNED,
  SplitKernels,
  TILE,
  type Digits,
  type Length,
  type Moves,
  type Shares,
} from '../generated/multisplit-split.js';
import { groupCount } from './launching.js';
import { isSigned, splitModule } from './plan.js';
import { openPrefix, type Prefix } from './prefix.js';
import type { Scratch } from './scratch.js';

export function orderOf(element: string): number {
  if (element === 'f32') return ORDER_FLOAT;
  return isSigned(element) ? ORDER_SIGNED : 0;
}

/** A length that the host knows. Kernels do not read the counter that `unread` stands in for. */
export function fixedLength(limit: number, unread: Memory): Length {
  return { counter: unread, counted: false, limit };
}

export class Passes {
  constructor(
    readonly backend: Backend,
    readonly kernels: SplitKernels,
    readonly prefix: Prefix,
  ) {}

  /** Counters for passes of `digitCount` digits. */
  async shares(scratch: Scratch, length: Length, digitCount: number): Promise<Shares> {
    const groups = groupCount(this.backend, length.limit, TILE);
    return { starts: await scratch.words(groups * digitCount), groups };
  }

  /** Adds to `invalid[0]` the items whose bucket is out of range. */
  async count(length: Length, digits: Digits, shares: Shares, invalid: Memory): Promise<void> {
    await this.kernels.countDigits(shares.groups, length, digits, shares, invalid);
  }

  /** Follows `count`. */
  async scatter(
    length: Length,
    digits: Digits,
    shares: Shares,
    moves: Moves,
    method: number,
  ): Promise<void> {
    await this.prefix.scan(shares.starts, shares.groups * (digits.mask + 1));
    await this.kernels.scatter(shares.groups, length, digits, shares, moves, method);
  }
}

/** For buckets of `bits` bits. `bucketOf` is a function's text, or empty. */
export async function openPasses(
  backend: Backend,
  catalog: KernelCatalog,
  key: string,
  bits: number,
  bucketOf: string,
): Promise<Passes> {
  const request = splitModule(backend.target, key, bits, bucketOf);
  const kernels = await loadKernels(backend, SplitKernels, request, catalog);
  return new Passes(backend, kernels, await openPrefix(backend, catalog));
}
