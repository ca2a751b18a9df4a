/** Searches that prepare their patterns for one use. */
import { Device, openDevice } from '@warpsmith/runtime';
import { backendOf, deviceOfArray, runCall } from '@warpsmith/runtime/structure';
import {
  checkWanted,
  type MatcherOptions,
  type Patterns,
  type Text,
  type Wanted,
} from './arguments.js';
import {
  answer,
  counting,
  listing,
  seeking,
  type All,
  type First,
  type OutFor,
  type Query,
} from './queries.js';

async function once<T>(
  wanted: Wanted,
  text: Text,
  options: MatcherOptions | undefined,
  query: Query,
): Promise<T> {
  const choice = options?.device === undefined ? deviceOfArray(text) : options.device;
  // With an open device nothing is awaited first, so the call takes its turn at once.
  const device = choice instanceof Device ? choice : await openDevice(choice);
  return runCall(device, (call) => {
    const body = query(call, wanted.isList);
    return async () => {
      const searcher = await wanted.open(backendOf(device));
      try {
        return await answer<T>(backendOf(device), searcher, body);
      } finally {
        searcher.free();
      }
    };
  });
}

/** The byte offsets of every match, ascending, overlaps included. A list of patterns gives their ids too. */
export function findAll<P extends Patterns>(
  text: Text,
  patterns: P,
  options?: MatcherOptions & { readonly out?: undefined },
): Promise<All<P>>;
export function findAll<P extends Patterns, Out extends OutFor<P>>(
  text: Text,
  patterns: P,
  options: MatcherOptions & { readonly out: Out },
): Promise<Out>;
export async function findAll(
  text: Text,
  patterns: Patterns,
  options?: MatcherOptions & { readonly out?: unknown },
): Promise<unknown> {
  const wanted = checkWanted('findAll', patterns, options, ['out']);
  return once(wanted, text, options, listing(text, options?.out));
}

/** How many matches `findAll` would give. */
export async function count(
  text: Text,
  patterns: Patterns,
  options?: MatcherOptions,
): Promise<number> {
  return once(checkWanted('count', patterns, options), text, options, counting(text));
}

/** The first match that `findAll` would give, or -1. */
export async function findFirst<P extends Patterns>(
  text: Text,
  patterns: P,
  options?: MatcherOptions,
): Promise<First<P>> {
  return once(checkWanted('findFirst', patterns, options), text, options, seeking(text));
}
