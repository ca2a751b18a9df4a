/** Counts keys in even bins, or in those between splitters. */
import { loadKernels, type Memory } from '@warpsmith/runtime/structure';
import { CompareKernels } from '../generated/multisplit-compare.js';
import {
  FROM_BITS,
  FROM_SPLITTERS,
  ORDER_ONE_ZERO,
  type Digits,
} from '../generated/multisplit-split.js';
import { groupsFor, type Column, type Job } from './job.js';
import { openPasses, orderOf } from './pass.js';
import { PASS_BITS } from './plan.js';
import { compareModule } from './primitive-modules.js';
import { refuseCounted } from './launching.js';

/** A GPU's workgroup clears and adds up its counters once, so it takes this many times the items. */
const GPU_SHARE_FACTOR = 8;

/** From `low` up to but not including `high`: the words of integers modulo 2^64, or floats' bits. */
export interface Range {
  readonly lowBottom: number;
  readonly lowTop: number;
  readonly highBottom: number;
  readonly highTop: number;
}

function binsOf(keys: Column, source: number, selector: Memory, buckets: number): Digits {
  const order = orderOf(keys.element) + ORDER_ONE_ZERO;
  return { keys: keys.memory, selector, source, order, firstBit: 0, buckets, shift: 0, mask: 0 };
}

async function countBins(
  job: Job,
  key: string,
  digits: Digits,
  bounds: Range,
  counts: Memory,
): Promise<void> {
  const kernels = await loadKernels(job.backend, CompareKernels, compareModule(key), job.catalog);
  const factor = job.backend.target === 'cpu' ? 1 : GPU_SHARE_FACTOR;
  const groups = groupsFor(job, Math.ceil(job.length.limit / factor));
  await job.backend.clear(counts);
  await kernels.countBins(
    groups,
    job.length,
    digits,
    bounds.lowBottom,
    bounds.lowTop,
    bounds.highBottom,
    bounds.highTop,
    groups,
    counts,
  );
}

export async function histogramOfRange(
  job: Job,
  keys: Column,
  bins: number,
  bounds: Range,
  counts: Memory,
): Promise<void> {
  const digits = binsOf(keys, FROM_BITS, await job.scratch.words(0), bins);
  await countBins(job, keys.element, digits, bounds, counts);
}

/** There are `bins - 1` splitters. `invalid[0]` must start at 0. */
export async function histogramOfSplitters(
  job: Job,
  keys: Column,
  bins: number,
  splitters: Memory,
  counts: Memory,
  invalid: Memory,
): Promise<void> {
  const digits = binsOf(keys, FROM_SPLITTERS, splitters, bins);
  if (bins > 2) {
    const passes = await openPasses(job.backend, job.catalog, keys.element, PASS_BITS, '');
    await passes.kernels.checkSplitters(bins - 2, digits, invalid);
    await refuseCounted(job.backend, invalid, 'splitters must ascend, but fall');
  }
  const unused: Range = { lowBottom: 0, lowTop: 0, highBottom: 1, highTop: 0 };
  await countBins(job, keys.element, digits, unused, counts);
}
