/** Sorts by key, then stably by segment, so the work does not depend on the segments' lengths. */
import { ArgumentError, type Memory } from '@warpsmith/runtime/structure';
import type { Items } from '../generated/multisplit-select.js';
import type { Cargo, Columns } from './columns.js';
import { type Job } from './job.js';
import { bitsFor, wordsOf } from './plan.js';
import { openSelect } from './select.js';
import { sort, type Ordering } from './sort.js';
import { refuseCounted } from './launching.js';

/** Sorts `ids` and moves the `width` words of each item of `items` with them, into `out`. */
async function sortBySegment(
  job: Job,
  segments: number,
  ids: Memory,
  items: Memory,
  width: number,
  out: Memory,
): Promise<void> {
  const ordering: Ordering = { descending: false, firstBit: 0, endBit: bitsFor(segments) };
  const output: Columns = { keys: await job.scratch.words(job.length.limit), values: out };
  await sort(job.backend, job.catalog, job.scratch, job.length, ordering, {
    key: 'u32',
    valueWords: width,
    numbered: false,
    input: { keys: ids, values: items },
    output,
  });
}

async function permute(
  job: Job,
  positions: Memory,
  words: Memory,
  width: number,
  out: Memory,
): Promise<void> {
  const kernels = await openSelect(job);
  const limit = job.length.limit;
  const items: Items = { words, width, isFloat: false };
  const invalid = await job.scratch.words(1);
  await kernels.gatherItems(limit, job.length, positions, items, limit, out, invalid);
}

/** Bad offsets are found before anything is written. `invalid[0]` must start at 0. */
export async function segmentedSort(
  job: Job,
  ordering: Ordering,
  cargo: Cargo,
  offsets: Memory,
  offsetCount: number,
  invalid: Memory,
): Promise<void> {
  if (offsetCount === 0) throw new ArgumentError('offsets must start with 0, but is empty.');
  const segments = offsetCount - 1;
  const kernels = await openSelect(job);
  await kernels.checkOffsets(offsetCount, job.length, offsets, segments, invalid);
  await refuseCounted(
    job.backend,
    invalid,
    'offsets must rise from 0 to the number of keys, but do not',
  );
  const scratch = job.scratch;
  if (segments <= 1) {
    await sort(job.backend, job.catalog, scratch, job.length, ordering, cargo);
    return;
  }
  const limit = job.length.limit;
  const width = wordsOf(cargo.key);
  const ids = await scratch.words(limit);
  await kernels.findSegments(limit, offsets, segments, ids);
  // Keys alone take turns with their ids as each other's values. Pairs are sorted by position.
  const numbered = cargo.valueWords > 0;
  const keys = cargo.input.keys;
  const byKey: Columns = {
    keys: await scratch.words(limit * width),
    values: await scratch.words(limit),
  };
  await sort(job.backend, job.catalog, scratch, job.length, ordering, {
    key: cargo.key,
    valueWords: 1,
    numbered,
    input: { keys, values: ids },
    output: byKey,
  });
  if (!numbered) {
    await sortBySegment(job, segments, byKey.values, byKey.keys, width, cargo.output.keys);
    return;
  }
  // The sorted keys, and then the ids in their first order, are spent, so their memory is reused.
  const idsByKey = byKey.keys;
  const positions = ids;
  await permute(job, byKey.values, ids, 1, idsByKey);
  await sortBySegment(job, segments, idsByKey, byKey.values, 1, positions);
  await permute(job, positions, keys, width, cargo.output.keys);
  await permute(job, positions, cargo.input.values, cargo.valueWords, cargo.output.values);
}
