import type { ArrayInput } from '@warpsmith/runtime';
import { checkOptions } from '@warpsmith/runtime/structure';
import * as driver from './driver/segments.js';
import { operate, type Numbers } from './operation.js';
import { checking, type CheckedOutputs } from './outputs.js';
import { pairArguments, type PairOptions, type PairOutputs, type Pairs } from './pairs.js';
import { orderingOf, type OrderOptions } from './sort.js';

export interface SegmentedSortOptions extends PairOptions, OrderOptions {
  readonly out?: PairOutputs & CheckedOutputs;
}

const SIGNATURE = {
  name: 'segmentedSort',
  first: 'keys',
  options: ['values', 'valueType', 'descending', 'bits', 'out'],
};

/** Sorts each segment, from `offsets[s]` to `offsets[s + 1]`, as `sort` would. They cover all keys. */
export function segmentedSort<
  Keys extends Numbers,
  Options extends SegmentedSortOptions = SegmentedSortOptions,
>(keys: Keys, offsets: ArrayInput<'u32'>, options?: Options): Promise<Pairs<Keys, Options>> {
  return operate(SIGNATURE, keys, options, (call, input) => {
    checkOptions('segmentedSort: out', options?.out, ['keys', 'values', 'invalid']);
    const ordering = orderingOf(options ?? {}, input.type);
    const starts = call.input('offsets', 'u32', offsets);
    const pairs = pairArguments(call, input, options ?? {});
    const checked = checking(call, options?.out);
    return async (job) => {
      const cargo = await pairs.cargo(job.scratch);
      await checked(job, async (invalid) =>
        driver.segmentedSort(job, ordering, cargo, await starts.memory(), starts.length, invalid),
      );
      return pairs.results();
    };
  });
}
