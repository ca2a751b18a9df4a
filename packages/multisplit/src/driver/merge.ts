/** A stable merge of two sorted arrays. */
import { loadKernels, type Memory } from '@warpsmith/runtime/structure';
import { CompareKernels, type Merging } from '../generated/multisplit-compare.js';
import { ORDER_DESCENDING } from '../generated/multisplit-split.js';
import type { Columns } from './columns.js';
import { groupsFor, itemsOf, type Column, type Job } from './job.js';
import { fixedLength, orderOf } from './pass.js';
import { compareModule } from './primitive-modules.js';
import { refuseCounted } from './launching.js';

export interface Side {
  readonly keys: Column;
  readonly values: Column;
  readonly limit: number;
}

async function openCompare(job: Job, key: string): Promise<CompareKernels> {
  return await loadKernels(job.backend, CompareKernels, compareModule(key), job.catalog);
}

/** Unsorted input is found before anything is written. `invalid[0]` must start at 0. */
export async function merge(
  job: Job,
  a: Side,
  b: Side,
  descending: boolean,
  out: Columns,
  invalid: Memory,
): Promise<void> {
  const kernels = await openCompare(job, a.keys.element);
  const order = orderOf(a.keys.element) + (descending ? ORDER_DESCENDING : 0);
  const lengthB = fixedLength(b.limit, job.length.counter);
  const direction = descending ? 'descending' : 'ascending';
  await kernels.checkSorted(a.limit, job.length, a.keys.memory, order, invalid);
  await refuseCounted(job.backend, invalid, `a must be in ${direction} order, but is not`);
  await kernels.checkSorted(b.limit, lengthB, b.keys.memory, order, invalid);
  await refuseCounted(job.backend, invalid, `b must be in ${direction} order, but is not`);
  await mergeUnchecked(job, a, b, 0, order, out);
}

/** For input that is known to be in `order`. `b` starts at `firstB`. */
export async function mergeUnchecked(
  job: Job,
  a: Side,
  b: Side,
  firstB: number,
  order: number,
  out: Columns,
): Promise<void> {
  const kernels = await openCompare(job, a.keys.element);
  const merging: Merging = {
    a: a.keys.memory,
    b: b.keys.memory,
    firstB,
    lengthB: b.limit,
    order,
    valuesA: itemsOf(a.values),
    valuesB: itemsOf(b.values),
    keysOut: out.keys,
    valuesOut: out.values,
  };
  const groups = groupsFor(job, a.limit + b.limit);
  await kernels.mergeShares(groups, job.length, merging, groups);
}
