/** The options that say which bucket an item belongs in. */
import type { ArrayInput } from '@warpsmith/runtime';
import {
  ArgumentError,
  checkInteger,
  checkParameter,
  type Call,
  type Input,
} from '@warpsmith/runtime/structure';
import { MOST_BUCKETS, multisplitDefinition } from './definition.js';
import type { Scratch } from './driver/scratch.js';
import type { Rule } from './driver/split.js';
import {
  FROM_BITS,
  FROM_FUNCTION,
  FROM_IDS,
  FROM_SPLITTERS,
} from './generated/multisplit-split.js';
import type { Numbers, TypedInput } from './operation.js';
import { checkBits, type BitRange } from './pairs.js';

/** Give exactly one of `bucketIds`, `splitters`, `bits` and `bucketOf`. */
export interface RuleOptions {
  /** Needed with `bucketIds` and `bucketOf`. The others imply it. */
  readonly buckets?: number;
  readonly bucketIds?: ArrayInput<'u32'>;
  /** Ascending, of the keys' type. A key's bucket is the number of splitters at or below it. */
  readonly splitters?: Numbers;
  /** The bucket is these bits of the key, as stored. */
  readonly bits?: BitRange;
  /** Compiled into the kernel, with the key's own arithmetic. It can use nothing outside itself. */
  readonly bucketOf?: ((key: number) => number | boolean) | string;
}

const SOURCES = ['bucketIds', 'splitters', 'bits', 'bucketOf'] as const;
export const RULE_OPTIONS = ['buckets', ...SOURCES];

export interface RuleArguments {
  readonly buckets: number;
  rule(scratch: Scratch): Promise<Rule>;
}

export function ruleArguments(call: Call, keys: TypedInput, options: RuleOptions): RuleArguments {
  const given = SOURCES.filter((name) => options[name] !== undefined);
  if (given.length !== 1) {
    throw new ArgumentError(
      `Give exactly one of ${SOURCES.join(', ')}, not ${given.join(' and ') || 'none'}.`,
    );
  }
  const finish = (
    source: number,
    implied: number | undefined,
    selector?: Input,
    firstBit = 0,
    bucketOf = '',
  ): RuleArguments => {
    const buckets = options.buckets === undefined ? implied : options.buckets;
    checkInteger(
      implied === undefined || options.buckets !== undefined
        ? 'buckets'
        : `The bucket count of ${given[0]}`,
      buckets,
      1,
      MOST_BUCKETS,
    );
    if (implied !== undefined && implied !== buckets) {
      throw new ArgumentError(`buckets is ${buckets}, but ${given[0]} gives ${implied}.`);
    }
    return {
      buckets,
      rule: async (scratch) => ({
        source,
        buckets,
        firstBit,
        bucketOf,
        selector: await (selector?.memory() ?? scratch.words(0)),
      }),
    };
  };
  switch (given[0]) {
    case 'bucketIds': {
      const ids = call.input('bucketIds', 'u32', options.bucketIds);
      call.sameLength(keys, ids);
      return finish(FROM_IDS, undefined, ids);
    }
    case 'splitters': {
      const splitters = call.input('splitters', keys.type, options.splitters);
      return finish(FROM_SPLITTERS, splitters.length + 1, splitters);
    }
    case 'bits': {
      const [first, end] = checkBits(options.bits, keys.type);
      return finish(FROM_BITS, 2 ** (end - first), undefined, first);
    }
    case 'bucketOf': {
      const text =
        typeof options.bucketOf === 'function' ? String(options.bucketOf) : options.bucketOf;
      checkParameter('bucketOf', multisplitDefinition.parameters.bucketOf, text || null);
      return finish(FROM_FUNCTION, undefined, undefined, 0, text);
    }
  }
}
