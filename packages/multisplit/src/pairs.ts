/** The keys and optional values that `multisplit` and `sort` take and give. */
import type { ArrayOutput } from '@warpsmith/runtime';
import { ArgumentError, checkInteger, type Call } from '@warpsmith/runtime/structure';
import type { NumberType } from './definition.js';
import type { Cargo } from './driver/columns.js';
import { wordsOf } from './driver/plan.js';
import type { Scratch } from './driver/scratch.js';
import {
  numberInput,
  type CommonOptions,
  type Numbers,
  type Result,
  type TypedInput,
  type TypeOf,
} from './operation.js';

export interface PairOptions extends CommonOptions {
  /** One for each key, moved with it. */
  readonly values?: Numbers;
  /** As `type` is for the keys. */
  readonly valueType?: NumberType;
}

export interface PairOutputs {
  readonly keys?: ArrayOutput<NumberType>;
  readonly values?: ArrayOutput<NumberType>;
}

type Field<Options, Name extends string> =
  Options extends Record<Name, infer Given> ? Given : undefined;

export type KeyTypeOf<Keys, Options> = TypeOf<Keys, Field<Options, 'type'>>;

export interface Pairs<Keys, Options> {
  keys: Result<Options, 'keys', KeyTypeOf<Keys, Options>>;
  values: Options extends { readonly values: infer Values }
    ? Result<Options, 'values', TypeOf<Values, Field<Options, 'valueType'>>>
    : undefined;
}

export interface PairArguments {
  cargo(scratch: Scratch): Promise<Cargo>;
  results(): Promise<{ keys: unknown; values: unknown }>;
}

export function pairArguments(
  call: Call,
  keys: TypedInput,
  options: PairOptions & { readonly out?: PairOutputs },
): PairArguments {
  const { out } = options;
  const values =
    options.values === undefined
      ? undefined
      : numberInput(call, 'values', options.values, 'valueType', options.valueType);
  if (values) call.sameLength(keys, values);
  else if (out?.values !== undefined) throw new ArgumentError('out.values needs values.');
  const keysOut = call.output('out.keys', keys.type, keys.length, out?.keys);
  const valuesOut = values && call.output('out.values', values.type, keys.length, out?.values);
  return {
    cargo: async (scratch) => ({
      key: keys.type,
      valueWords: values ? wordsOf(values.type) : 0,
      numbered: false,
      input: { keys: await keys.memory(), values: await (values?.memory() ?? scratch.words(0)) },
      output: {
        keys: await keysOut.memory(),
        values: await (valuesOut?.memory() ?? scratch.words(0)),
      },
    }),
    results: async () => ({ keys: await keysOut.result(), values: await valuesOut?.result() }),
  };
}

/** From the first bit up to but not including the second. Bit 0 is the lowest. */
export type BitRange = readonly [first: number, end: number];

export function checkBits(bits: unknown, type: NumberType): BitRange {
  if (!Array.isArray(bits) || bits.length !== 2) {
    throw new ArgumentError('bits must be [first, end], as in [0, 8] for the lowest byte.');
  }
  const [first, end] = bits as unknown[];
  const width = wordsOf(type) * 32;
  checkInteger('bits[0]', first, 0, width - 1);
  checkInteger('bits[1]', end, first + 1, width);
  return [first, end];
}
