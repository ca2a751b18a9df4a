import { ArgumentError, checkOptions } from '@warpsmith/runtime/structure';
import type { NumberType } from './definition.js';
import { noColumn } from './driver/job.js';
import * as driver from './driver/merge.js';
import {
  numberInput,
  operate,
  type CommonOptions,
  type Numbers,
  type TypedInput,
} from './operation.js';
import { checking, columnOf, type CheckedOutputs } from './outputs.js';
import type { PairOutputs, Pairs } from './pairs.js';
import { orderingOf } from './sort.js';

export interface MergeOptions extends CommonOptions {
  /** Those of `a` and those of `b`, of one type. */
  readonly values?: readonly [Numbers, Numbers];
  /** As `type` is for the keys. */
  readonly valueType?: NumberType;
  /** The order of both inputs, and so of the result. */
  readonly descending?: boolean;
  readonly out?: PairOutputs & CheckedOutputs;
}

type WithFirstValues<Options> = Options extends {
  readonly values: readonly [infer Values, unknown];
}
  ? Omit<Options, 'values'> & { readonly values: Values }
  : Options;

const SIGNATURE = {
  name: 'merge',
  first: 'a',
  options: ['values', 'valueType', 'descending', 'out'],
};

/** Merges two arrays that are in `sort`'s order. Of equal keys, those of `a` come first. */
export function merge<Keys extends Numbers, Options extends MergeOptions = MergeOptions>(
  a: Keys,
  b: Numbers,
  options?: Options,
): Promise<Pairs<Keys, WithFirstValues<Options>>> {
  return operate(SIGNATURE, a, options, (call, keysA) => {
    const { values, valueType, out }: MergeOptions = options ?? {};
    checkOptions('merge: out', out, ['keys', 'values', 'invalid']);
    const { descending } = orderingOf(options ?? {}, keysA.type);
    const keysB = numberInput(call, 'b', b, 'type', keysA.type);
    let valuesA: TypedInput | undefined, valuesB: TypedInput | undefined;
    if (values !== undefined) {
      const pair: unknown = values;
      if (!Array.isArray(pair) || pair.length !== 2) {
        throw new ArgumentError('values must be [the values of a, the values of b].');
      }
      valuesA = numberInput(call, 'values[0]', pair[0], 'valueType', valueType);
      valuesB = numberInput(call, 'values[1]', pair[1], 'valueType', valuesA.type);
      call.sameLength(keysA, valuesA);
      call.sameLength(keysB, valuesB);
    } else if (out?.values !== undefined) throw new ArgumentError('out.values needs values.');
    const length = keysA.length + keysB.length;
    const keysOut = call.output('out.keys', keysA.type, length, out?.keys);
    const valuesOut = valuesA && call.output('out.values', valuesA.type, length, out?.values);
    const checked = checking(call, out);
    return async (job) => {
      const side = async (keys: TypedInput, carried?: TypedInput): Promise<driver.Side> => ({
        keys: await columnOf(keys),
        values: await (carried ? columnOf(carried) : noColumn(job)),
        limit: keys.length,
      });
      const [first, second] = [await side(keysA, valuesA), await side(keysB, valuesB)];
      const output = {
        keys: await keysOut.memory(),
        values: await (valuesOut?.memory() ?? job.scratch.words(0)),
      };
      await checked(job, (invalid) =>
        driver.merge(job, first, second, descending, output, invalid),
      );
      return { keys: await keysOut.result(), values: await valuesOut?.result() };
    };
  });
}
