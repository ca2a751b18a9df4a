/** Counts keys by bin, in workgroup memory where the bins fit there. */
import {
  WORKGROUP_SIZE,
  atomicAdd,
  barrier,
  workgroupArray,
  type Buffer,
  type GroupIndex,
  type LocalIndex,
  type u32,
} from '@warpsmith/codegen/kernel';
import { FROM_SPLITTERS, searchSplitters, type Digits } from './digits.js';
import { evenBinOf, planBins, type EvenBins, type Range } from './even-bins.js';
import { lengthOf, type Length } from './length.js';
import { ordered } from './order.js';
import { ON_CPU, startOfShare } from './stretches.js';

/** WebGPU clears all of a workgroup's memory, used or not, so a GPU gets few. */
const LOCAL_COUNTERS: u32 = ON_CPU ? 16384 : 1024;
/** Neighbouring items count in different copies of a bin, so that equal keys do not queue up. */
const MOST_COPIES: u32 = ON_CPU ? 4 : 32;

function binOf(digits: Digits, even: EvenBins, range: Range, index: u32): u32 {
  const key = digits.keys[index];
  if (digits.source === FROM_SPLITTERS) return searchSplitters(digits, ordered(key, digits.order));
  return evenBinOf(even, range, key, digits.order, digits.buckets);
}

/** Adds to `counts`. The bins are the buckets of `digits`: its splitters', or else even in a `Range`. */
export function countBins(
  group: GroupIndex,
  lane: LocalIndex,
  length: Length,
  digits: Digits,
  lowBottom: u32,
  lowTop: u32,
  highBottom: u32,
  highTop: u32,
  groups: u32,
  counts: Buffer<u32>,
): void {
  const local = workgroupArray<u32>(LOCAL_COUNTERS);
  const first = startOfShare(lengthOf(length), groups, group);
  const end = startOfShare(lengthOf(length), groups, group + 1);
  const bins = digits.buckets;
  const range: Range = { lowBottom, lowTop, highBottom, highTop };
  const even = planBins(range, digits.order, bins);
  const localBins = bins <= LOCAL_COUNTERS ? bins : 0;
  let copies = MOST_COPIES;
  while (copies * localBins > LOCAL_COUNTERS) copies /= 2;
  for (let slot = lane; slot < localBins * copies; slot += WORKGROUP_SIZE) local[slot] = 0;
  barrier();
  // Where the bins do not fit, equal ones in a row are held back, and take one atomic.
  let held: u32 = 0;
  let repeats: u32 = 0;
  for (let index = first + lane; index < end; index += WORKGROUP_SIZE) {
    const bin = binOf(digits, even, range, index);
    if (bin < localBins) {
      const slot = bin * copies + (index & (copies - 1));
      if (ON_CPU) local[slot]++;
      else atomicAdd(local, slot, 1);
    } else if (bin < bins) {
      if (bin !== held && repeats > 0) atomicAdd(counts, held, repeats);
      repeats = bin === held ? repeats + 1 : 1;
      held = bin;
    }
  }
  if (repeats > 0) atomicAdd(counts, held, repeats);
  barrier();
  for (let bin = lane; bin < localBins; bin += WORKGROUP_SIZE) {
    let count: u32 = 0;
    for (let copy: u32 = 0; copy < copies; copy++) count += local[bin * copies + copy];
    if (count > 0) atomicAdd(counts, bin, count);
  }
}
