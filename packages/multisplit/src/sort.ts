import type { ArrayOutput } from '@warpsmith/runtime';
import { checkOptions, checkParameter } from '@warpsmith/runtime/structure';
import type { NumberType } from './definition.js';
import { wordsOf } from './driver/plan.js';
import * as driver from './driver/sort.js';
import { operate, type CommonOptions, type Numbers, type SingleResult } from './operation.js';
import {
  checkBits,
  pairArguments,
  type BitRange,
  type PairOptions,
  type PairOutputs,
  type Pairs,
} from './pairs.js';

export interface OrderOptions {
  /** Equal keys keep their order in this direction too. */
  readonly descending?: boolean;
  /** Sorts by these bits alone, which takes fewer passes. */
  readonly bits?: BitRange;
}

export interface SortOptions extends PairOptions, OrderOptions {
  readonly out?: PairOutputs;
}

export interface ArgsortOptions extends CommonOptions, OrderOptions {
  readonly out?: ArrayOutput<'u32'>;
}

export function orderingOf(
  { descending = false, bits }: OrderOptions,
  type: NumberType,
): driver.Ordering {
  checkParameter('descending', { type: 'boolean', description: '' }, descending);
  const [firstBit, endBit] = bits === undefined ? [0, wordsOf(type) * 32] : checkBits(bits, type);
  return { descending, firstBit, endBit };
}

/** A stable sort. Ascending, -0 comes before +0 and NaNs come last; descending, the reverse. */
export function sort<Keys extends Numbers, Options extends SortOptions = SortOptions>(
  keys: Keys,
  options?: Options,
): Promise<Pairs<Keys, Options>> {
  const signature = {
    name: 'sort',
    first: 'keys',
    options: ['values', 'valueType', 'descending', 'bits', 'out'],
  };
  return operate(signature, keys, options, (call, input) => {
    checkOptions('sort: out', options?.out, ['keys', 'values']);
    const ordering = orderingOf(options ?? {}, input.type);
    const pairs = pairArguments(call, input, options ?? {});
    return async ({ backend, catalog, scratch, length }) => {
      await driver.sort(backend, catalog, scratch, length, ordering, await pairs.cargo(scratch));
      return pairs.results();
    };
  });
}

/** The positions of the keys in the order that `sort` gives. */
export function argsort<Options extends ArgsortOptions = ArgsortOptions>(
  keys: Numbers,
  options?: Options,
): Promise<SingleResult<Options, 'u32'>> {
  const signature = { name: 'argsort', first: 'keys', options: ['descending', 'bits', 'out'] };
  return operate(signature, keys, options, (call, input) => {
    const ordering = orderingOf(options ?? {}, input.type);
    const positions = call.output('out', 'u32', input.length, options?.out);
    return async ({ backend, catalog, scratch, length }) => {
      await driver.argsort(
        backend,
        catalog,
        scratch,
        length,
        ordering,
        input.type,
        await input.memory(),
        await positions.memory(),
      );
      return positions.result();
    };
  });
}
