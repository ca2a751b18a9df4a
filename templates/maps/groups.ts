/** The kernels that sort out a batch's keys, whatever table they are for. */
import { tally, u32, type Buffer, type ItemIndex, type u8 } from '@warpsmith/codegen/kernel';
import { NO_LEADER, type Groups } from '../shared/grouping.js';
import { KEY_WORDS, sameKey, type Key } from '../shared/keys.js';
import { fitsIn } from '../shared/quotient.js';
import { isSampled, markSample } from '../shared/survey.js';

export {
  CENSUS_INSERTS,
  CENSUS_INVALID,
  OP_ERASE,
  OP_FIND,
  OP_INSERT,
  countOps,
} from '../shared/batch.js';
export { FAULT_OVERFLOWS, FAULT_ROWS, STRIDE_BITS } from '../shared/ranges.js';
export { TOTAL_GROUPS, TOTAL_UNLINKED, electLeaders, linkEqualKeys } from '../shared/grouping.js';
export { SKETCH_BITS } from '../shared/survey.js';

/** Flags the leaders, and nothing else. */
export function flagLeaders(index: ItemIndex, leaders: Buffer<u32>, flags: Buffer<u8>): void {
  flags[index] = u32(leaders[index] === index);
}

/** Flags and counts the items that are not `present`; with `grouped`, only their leaders. */
export function flagNewKeys(
  index: ItemIndex,
  present: Buffer<u8>,
  grouped: boolean,
  leaders: Buffer<u32>,
  flags: Buffer<u8>,
  total: Buffer<u32>,
): void {
  const isNew = u32(present[index] === 0 && (!grouped || leaders[index] === index));
  flags[index] = isNew;
  tally(total, 0, isNew);
}

export function surveyFlagged(
  index: ItemIndex,
  keys: Buffer<Key>,
  flags: Buffer<u8>,
  sampleMask: u32,
  sketch: Buffer<u32>,
): void {
  if (isSampled(keys[index], 0, sampleMask) && flags[index] !== 0) {
    markSample(keys[index], 0, sketch);
  }
}

export function surveyAll(
  index: ItemIndex,
  keys: Buffer<Key>,
  sampleMask: u32,
  sketch: Buffer<u32>,
): void {
  if (isSampled(keys[index], 0, sampleMask)) markSample(keys[index], 0, sketch);
}

/** In sorted keys: flags and counts the first of each run. */
export function flagHeads(
  index: ItemIndex,
  keys: Buffer<Key>,
  flags: Buffer<u8>,
  total: Buffer<u32>,
): void {
  const isHead = u32(index === 0 || !sameKey(keys[index - 1], keys[index]));
  flags[index] = isHead;
  tally(total, 0, isHead);
}

/** Makes each run a group that its head leads. */
export function linkRuns(index: ItemIndex, heads: Buffer<u8>, length: u32, groups: Groups): void {
  const isLast = index + 1 === length || heads[index + 1] !== 0;
  const leader = heads[index] === 0 ? NO_LEADER : index;
  groups.leaders[index] = leader;
  groups.next[index] = isLast ? 0 : index + 2;
}

export function markHeads(index: ItemIndex, sorted: Buffer<Key>, heads: Buffer<u32>): void {
  heads[index] = u32(index === 0 || !sameKey(sorted[index - 1], sorted[index]));
}

/** `before` is the scan of `markHeads`. Launched for one more than `length`. */
export function collectRuns(
  index: ItemIndex,
  sorted: Buffer<Key>,
  length: u32,
  before: Buffer<u32>,
  keys: Buffer<Key>,
  starts: Buffer<u32>,
): void {
  const run = before[index];
  if (index === length) starts[run] = length;
  else if (before[index + 1] !== run) {
    starts[run] = index;
    keys[run] = sorted[index];
  }
}

export function countTooWide(
  index: ItemIndex,
  keys: Buffer<Key>,
  bits: u32,
  total: Buffer<u32>,
): void {
  if (KEY_WORDS <= 2) tally(total, 0, u32(!fitsIn(keys[index], bits)));
}
