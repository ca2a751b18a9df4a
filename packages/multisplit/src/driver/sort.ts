/** A stable radix sort: a multisplit for each digit of the key, lowest first. */
import type { Backend, KernelCatalog, Memory } from '@warpsmith/runtime/structure';
import { METHOD_BLOCK, ORDER_DESCENDING, type Length } from '../generated/multisplit-split.js';
import { BucketSort, bitDigits, loadBucketKernels } from './bucket-sort.js';
import { planRoute, type Cargo, type Columns } from './columns.js';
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
  const order = orderOf(cargo.key) + (ordering.descending ? ORDER_DESCENDING : 0);
  let firstBits: number[] = [];
  if (backend.target === 'cpu') {
    const kernels = await loadBucketKernels(backend, catalog, cargo.key);
    const buckets = new BucketSort(passes, kernels, scratch, length, cargo, order);
    firstBits = await buckets.sortOrPlan(ordering.firstBit, ordering.endBit);
    if (firstBits.length === 0) return;
  } else {
    for (let bit = ordering.firstBit; bit < ordering.endBit; bit += PASS_BITS) firstBits.push(bit);
  }
  const route = await planRoute(scratch, cargo, length.limit, firstBits.length);
  const shares = await passes.shares(scratch, length, 2 ** PASS_BITS);
  const invalid = await scratch.words(1);
  const none = await scratch.words(0);
  for (let step = 0; step < firstBits.length; step += 1) {
    const endBit = Math.min(firstBits[step] + PASS_BITS, ordering.endBit);
    const digits = bitDigits(route.before(step).keys, none, order, firstBits[step], endBit);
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
  const input: Columns = { keys, values: await scratch.words(0) };
  await sort(backend, catalog, scratch, length, ordering, {
    key,
    valueWords: 1,
    numbered: true,
    input,
    output: { keys: ordered, values: positions },
  });
  return ordered;
}
