/** A stable radix sort: a multisplit for each digit of the key, lowest first. */
import type { Backend, KernelCatalog, Memory } from '@warpsmith/runtime/structure';
import {
  FROM_BITS,
  METHOD_BLOCK,
  ORDER_DESCENDING,
  type Digits,
  type Length,
} from '../generated/multisplit-split.js';
import { planRoute, type Cargo } from './columns.js';
import { openPasses, orderOf } from './pass.js';
import { PASS_BITS, wordsOf } from './plan.js';
import type { Scratch } from './scratch.js';

/** By bits `firstBit` up to but not including `endBit`, at least one, of the keys in their order. */
export interface Ordering {
  readonly descending: boolean;
  readonly firstBit: number;
  readonly endBit: number;
}

export async function sort(
  backend: Backend,
  catalog: KernelCatalog,
  scratch: Scratch,
  length: Length,
  ordering: Ordering,
  cargo: Cargo,
): Promise<void> {
  const passes = await openPasses(backend, catalog, cargo.key, PASS_BITS, '');
  const steps = Math.ceil((ordering.endBit - ordering.firstBit) / PASS_BITS);
  const route = await planRoute(scratch, cargo, length.limit, steps);
  const shares = await passes.shares(scratch, length, 2 ** PASS_BITS);
  const invalid = await scratch.words(1);
  const none = await scratch.words(0);
  for (let step = 0; step < steps; step += 1) {
    const firstBit = ordering.firstBit + step * PASS_BITS;
    const buckets = 2 ** Math.min(PASS_BITS, ordering.endBit - firstBit);
    const digits: Digits = {
      keys: route.before(step).keys,
      selector: none,
      source: FROM_BITS,
      order: orderOf(cargo.key) + (ordering.descending ? ORDER_DESCENDING : 0),
      firstBit,
      buckets,
      shift: 0,
      mask: buckets - 1,
    };
    await passes.count(length, digits, shares, invalid);
    await passes.scatter(
      length,
      digits,
      shares,
      route.moves(step, true, false, none),
      METHOD_BLOCK,
    );
  }
}

/** Fills `positions` with the order that sorts the keys. Returns the sorted keys, in scratch memory. */
export async function argsort(
  backend: Backend,
  catalog: KernelCatalog,
  scratch: Scratch,
  length: Length,
  ordering: Ordering,
  key: string,
  keys: Memory,
  positions: Memory,
): Promise<Memory> {
  const ordered = await scratch.words(length.limit * wordsOf(key));
  await sort(backend, catalog, scratch, length, ordering, {
    key,
    valueWords: 1,
    numbered: true,
    input: { keys, values: await scratch.words(0) },
    output: { keys: ordered, values: positions },
  });
  return ordered;
}
