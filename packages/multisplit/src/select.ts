import type { ArrayInput, ArrayOutput } from '@warpsmith/runtime';
import { checkOptions, typeOfArray, type Call } from '@warpsmith/runtime/structure';
import type { NumberType } from './definition.js';
import { noColumn, type Column } from './driver/job.js';
import * as driver from './driver/select.js';
import {
  operate,
  type CommonOptions,
  type Context,
  type Numbers,
  type Result,
  type TypedInput,
} from './operation.js';
import {
  checking,
  columnOf,
  countOutput,
  type CheckedOutputs,
  type CountedOutputs,
} from './outputs.js';
import type { KeyTypeOf } from './pairs.js';

export interface CompactOptions extends CommonOptions {
  readonly out?: CountedOutputs & { readonly values: ArrayOutput<NumberType> };
}

export interface UniqueOptions extends CommonOptions {
  readonly out?: CountedOutputs & { readonly keys: ArrayOutput<NumberType> };
}

export interface GatherOptions extends CommonOptions {
  readonly out?: CheckedOutputs & { readonly values?: ArrayOutput<NumberType> };
}

/** The kept items go to the field of `out` that has the input's name. */
function keeping<Out extends CountedOutputs>(
  call: Call,
  input: TypedInput,
  flags: (job: Context) => Promise<Column>,
  out: Out | undefined,
  name: keyof Out & string,
): (job: Context) => Promise<unknown> {
  const output = (length: number) => call.output(`out.${name}`, input.type, length, out?.[name]);
  const count = out && countOutput(call, out, [name]);
  const given = out && output(input.length);
  return async (job) => {
    const kept = await driver.keep(job, await columnOf(input), await flags(job));
    const result = given ?? output(await kept.readCount());
    await kept.write(await result.memory(), await (count?.memory() ?? job.scratch.words(1)));
    await count?.result();
    return result.result();
  };
}

/** The values whose flag is not 0, in order. Flags without a type of their own are `u32`. */
export function compact<Values extends Numbers, Options extends CompactOptions = CompactOptions>(
  values: Values,
  flags: ArrayInput<'u8' | 'u32'>,
  options?: Options,
): Promise<Result<Options, 'values', KeyTypeOf<Values, Options>>> {
  const signature = { name: 'compact', first: 'values', options: ['out'] };
  return operate(signature, values, options, (call, input) => {
    checkOptions('compact: out', options?.out, ['values', 'count']);
    const type = typeOfArray(flags) === 'u8' ? 'u8' : 'u32';
    const flagsIn = { ...call.input('flags', type, flags), type };
    call.sameLength(input, flagsIn);
    return keeping(call, input, () => columnOf(flagsIn), options?.out, 'values');
  });
}

/** The first of each run of equal neighbouring keys. -0 equals +0, and all NaNs are equal. */
export function unique<Keys extends Numbers, Options extends UniqueOptions = UniqueOptions>(
  keys: Keys,
  options?: Options,
): Promise<Result<Options, 'keys', KeyTypeOf<Keys, Options>>> {
  const signature = { name: 'unique', first: 'keys', options: ['out'] };
  return operate(signature, keys, options, (call, input) => {
    checkOptions('unique: out', options?.out, ['keys', 'count']);
    return keeping(call, input, noColumn, options?.out, 'keys');
  });
}

/** `values[indices[i]]` for each `i`. Here `count` is the number of indices to use. */
export function gather<Values extends Numbers, Options extends GatherOptions = GatherOptions>(
  values: Values,
  indices: ArrayInput<'u32'>,
  options?: Options,
): Promise<Result<Options, 'values', KeyTypeOf<Values, Options>>> {
  const signature = { name: 'gather', first: 'values', options: ['out'] };
  return operate(signature, values, options, (call, input) => {
    checkOptions('gather: out', options?.out, ['values', 'invalid']);
    const from = call.input('indices', 'u32', indices);
    const out = call.output('out.values', input.type, from.length, options?.out?.values);
    const checked = checking(call, options?.out);
    return async (job) => {
      const column = await columnOf(input);
      await checked(job, async (invalid) =>
        driver.gather(job, column, await from.memory(), from.length, await out.memory(), invalid),
      );
      return out.result();
    };
  });
}
