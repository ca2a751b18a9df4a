/** The three questions that can be asked of a text, for a `Matcher` and the functions alike. */
import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { ArrayOutput } from '@warpsmith/runtime';
import { checkOptions, type Backend, type Call, type Input } from '@warpsmith/runtime/structure';
import { encoded, type Bytes } from './arguments.js';
import type { Occurrence, Searcher } from './driver/searcher.js';

/** Match `i` is of pattern `patternIds[i]` at `offsets[i]`. They ascend by offset, then by id. */
export interface Occurrences<Offsets = Uint32Array, Ids = Uint32Array> {
  offsets: Offsets;
  patternIds: Ids;
}

type Out = ArrayOutput<'u32'>;

/** Where `findAll` can put its result. The arrays must have the length that `count` gives. */
export type OutFor<P> = P extends Bytes ? Out : Occurrences<Out, Out>;
export type All<P, Offsets = Uint32Array> = P extends Bytes ? Offsets : Occurrences<Offsets>;
export type First<P> = P extends Bytes ? number : Occurrence;

/** Checks its arguments now. What it returns runs in turn. */
export type Query = (
  call: Call,
  isList: boolean,
) => (searcher: Searcher, scratch: Scratch) => Promise<unknown>;

const textInput = (call: Call, text: unknown): Input =>
  call.input('text', 'u8', typeof text === 'string' ? encoded('text', text) : text);

/** Only matches that start below `end` are wanted. */
export const counting =
  (text: unknown, end = Infinity): Query =>
  (call) => {
    const input = textInput(call, text);
    return async (searcher, scratch) =>
      searcher.count(scratch, await input.memory(), input.length, end);
  };

export const listing =
  (text: unknown, out: unknown, end = Infinity): Query =>
  (call, isList) => {
    const input = textInput(call, text);
    if (isList) checkOptions('findAll: out', out, ['offsets', 'patternIds']);
    const given = out as Partial<Occurrences<unknown, unknown>> | undefined;
    return async (searcher, scratch) => {
      const found = await searcher.listMatches(scratch, await input.memory(), input.length, end);
      const offsets = isList
        ? call.output('out.offsets', 'u32', found.total, given?.offsets)
        : call.output('out', 'u32', found.total, out);
      const ids = isList && call.output('out.patternIds', 'u32', found.total, given?.patternIds);
      await searcher.write(scratch, found, await offsets.memory(), await (ids || offsets).memory());
      if (!ids) return offsets.result();
      return { offsets: await offsets.result(), patternIds: await ids.result() };
    };
  };

export const seeking =
  (text: unknown): Query =>
  (call, isList) => {
    const input = textInput(call, text);
    return async (searcher, scratch) => {
      const first = await searcher.findFirst(scratch, await input.memory(), input.length);
      return isList ? first : first.offset;
    };
  };

export async function answer<T>(
  backend: Backend,
  searcher: Searcher,
  body: ReturnType<Query>,
): Promise<T> {
  const scratch = new Scratch(backend);
  try {
    return (await body(searcher, scratch)) as T;
  } finally {
    scratch.free();
  }
}
