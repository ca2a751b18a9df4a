/** Arguments and results that several primitives have. */
import type { ArrayOutput } from '@warpsmith/runtime';
import {
  ArgumentError,
  type Call,
  type Input,
  type Memory,
  type Output,
} from '@warpsmith/runtime/structure';
import type { Column } from './driver/job.js';
import type { Context } from './operation.js';

export async function columnOf(input: Input & { readonly type: string }): Promise<Column> {
  return { memory: await input.memory(), element: input.type };
}

export interface CheckedOutputs {
  /** For a recording, which cannot throw: one word, set to the number of bad items. */
  readonly invalid?: ArrayOutput<'u32'>;
}

export interface CountedOutputs {
  /** One word, set to the number of results. What the other arrays hold past it is unspecified. */
  readonly count: ArrayOutput<'u32'>;
}

/** Runs a driver's checks with a word at 0 to count in: `out.invalid`, if that is given. */
export function checking(
  call: Call,
  out: CheckedOutputs | undefined,
): (context: Context, run: (invalid: Memory) => Promise<void>) => Promise<void> {
  const status =
    out?.invalid === undefined ? undefined : call.output('out.invalid', 'u32', 1, out.invalid);
  return async ({ backend, scratch }, run) => {
    const invalid = await (status?.memory() ?? scratch.words(1));
    if (status) await backend.clear(invalid);
    await run(invalid);
    await status?.result();
  };
}

/** `out.count`, of an `out` that must also have each of `arrays`. */
export function countOutput<Out extends CountedOutputs>(
  call: Call,
  out: Out,
  arrays: readonly (keyof Out & string)[],
): Output<'u32'> {
  const missing = [...arrays, 'count' as const].find((name) => out[name] === undefined);
  if (missing) {
    throw new ArgumentError(`out needs ${arrays.join(', ')} and count, but has no ${missing}.`);
  }
  return call.output('out.count', 'u32', 1, out.count);
}
