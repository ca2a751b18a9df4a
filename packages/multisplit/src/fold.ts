import type { ArrayOutput, HostArray } from '@warpsmith/runtime';
import { checkChoice, checkOptions, checkParameter } from '@warpsmith/runtime/structure';
import type { NumberType } from './definition.js';
import { fold } from './driver/fold.js';
import { noColumn } from './driver/job.js';
import {
  numberInput,
  operate,
  type CommonOptions,
  type Numbers,
  type SingleResult,
} from './operation.js';
import { columnOf, countOutput, type CountedOutputs } from './outputs.js';
import type { KeyTypeOf, PairOutputs, Pairs } from './pairs.js';

const OPERATORS = ['sum', 'min', 'max'] as const;

interface FoldOptions extends CommonOptions {
  /** Default `sum`, which wraps for integers. `min` and `max` are those of `Math`. */
  readonly op?: (typeof OPERATORS)[number];
}

export interface ReduceOptions extends FoldOptions {
  /** Of one element. */
  readonly out?: ArrayOutput<NumberType>;
}

export interface ScanOptions extends FoldOptions {
  /** Each result includes its own value. Default false. */
  readonly inclusive?: boolean;
  readonly out?: ArrayOutput<NumberType>;
}

export interface ReduceByKeyOptions extends FoldOptions {
  /** As `type` is for the keys. */
  readonly valueType?: NumberType;
  readonly out?: Required<PairOutputs> & CountedOutputs;
}

function operatorOf({ op = 'sum' }: FoldOptions = {}): string {
  checkChoice('op', op, OPERATORS);
  return op;
}

/** The fold of the values before each one. That of none is 0, or the type's highest or lowest value. */
export function scan<Values extends Numbers, Options extends ScanOptions = ScanOptions>(
  values: Values,
  options?: Options,
): Promise<SingleResult<Options, KeyTypeOf<Values, Options>>> {
  const signature = { name: 'scan', first: 'values', options: ['op', 'inclusive', 'out'] };
  return operate(signature, values, options, (call, input) => {
    const op = operatorOf(options);
    const { inclusive = false }: ScanOptions = options ?? {};
    checkParameter('inclusive', { type: 'boolean', description: '' }, inclusive);
    const out = call.output('out', input.type, input.length, options?.out);
    return async (job) => {
      const folded = await fold(job, await columnOf(input), op, await noColumn(job));
      await folded.scan(inclusive, await out.memory());
      return out.result();
    };
  });
}

/** The fold of all values, as a number or bigint; or `out`, filled with it. */
export function reduce<Values extends Numbers, Options extends ReduceOptions = ReduceOptions>(
  values: Values,
  options?: Options,
): Promise<
  Options extends { readonly out: infer Given extends ArrayOutput }
    ? Given
    : HostArray<KeyTypeOf<Values, Options>>[number]
> {
  const signature = { name: 'reduce', first: 'values', options: ['op', 'out'] };
  return operate(signature, values, options, (call, input) => {
    const op = operatorOf(options);
    const given = options?.out;
    const out = call.output('out', input.type, 1, given);
    return async (job) => {
      const folded = await fold(job, await columnOf(input), op, await noColumn(job));
      await folded.reduce(await out.memory());
      const result = await out.result();
      return given === undefined ? (result as HostArray)[0] : result;
    };
  });
}

/** The first key and the folded values of each run of equal neighbouring keys. */
export function reduceByKey<
  Keys extends Numbers,
  Values extends Numbers,
  Options extends ReduceByKeyOptions = ReduceByKeyOptions,
>(
  keys: Keys,
  values: Values,
  options?: Options,
): Promise<Pairs<Keys, Options & { readonly values: Values }>> {
  const signature = { name: 'reduceByKey', first: 'keys', options: ['op', 'valueType', 'out'] };
  return operate(signature, keys, options, (call, keysIn) => {
    const op = operatorOf(options);
    const out = options?.out;
    checkOptions('reduceByKey: out', out, ['keys', 'values', 'count']);
    const valuesIn = numberInput(call, 'values', values, 'valueType', options?.valueType);
    call.sameLength(keysIn, valuesIn);
    const outputs = (length: number) => ({
      keys: call.output('out.keys', keysIn.type, length, out?.keys),
      values: call.output('out.values', valuesIn.type, length, out?.values),
    });
    const count = out && countOutput(call, out, ['keys', 'values']);
    const given = out && outputs(keysIn.length);
    return async (job) => {
      const folded = await fold(job, await columnOf(valuesIn), op, await columnOf(keysIn));
      const runs = await (count?.memory() ?? job.scratch.words(1));
      await folded.countRuns(runs);
      const results = given ?? outputs((await job.backend.readWords(runs, 0, 1))[0]);
      await folded.reduceRuns(await results.keys.memory(), await results.values.memory());
      await count?.result();
      return { keys: await results.keys.result(), values: await results.values.result() };
    };
  });
}
