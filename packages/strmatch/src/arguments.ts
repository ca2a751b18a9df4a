/** Checks texts, patterns and options. */
import { kernels as multisplitKernels } from '@warpsmith/multisplit/catalog';
import type { ArrayInput, DeviceChoice } from '@warpsmith/runtime';
import {
  ArgumentError,
  checkOptions,
  hostBytes,
  mergeCatalogs,
  resolveParameters,
  type Backend,
  type KernelCatalog,
} from '@warpsmith/runtime/structure';
import { settingsOf, strmatch, type MatcherSpec } from './definition.js';
import { checkPatternLength } from './driver/bytes.js';
import { openSearcher, type Searcher } from './driver/searcher.js';
import { kernels } from './generated/catalog.js';

/** Bytes on the host. A string stands for its UTF-8. */
export type Bytes = string | Uint8Array | readonly number[];
export type Text = string | ArrayInput<'u8'>;
export type Patterns = Bytes | readonly Bytes[];

/** `warpsmith list` describes each parameter, and its range. */
export interface MatcherOptions extends Partial<MatcherSpec> {
  /** Default: `auto`, or for a function the device of a text that is a `DeviceArray`. */
  readonly device?: DeviceChoice;
  /** The `kernels` export of a module that `warpsmith generate` wrote. */
  readonly kernels?: KernelCatalog;
}

export function encoded(name: string, text: string): Uint8Array {
  // TextEncoder would silently put U+FFFD in its place.
  const lone = text.search(/\p{Surrogate}/u);
  if (lone < 0) return new TextEncoder().encode(text);
  throw new ArgumentError(
    `${name} has half a surrogate pair at index ${lone}, so it has no UTF-8.`,
  );
}

export function bytesOf(name: string, value: unknown): Uint8Array {
  return typeof value === 'string' ? encoded(name, value) : hostBytes(name, value);
}

/** Patterns and options that have been checked and copied. */
export interface Wanted {
  readonly isList: boolean;
  readonly spec: MatcherSpec;
  readonly patterns: readonly number[][];
  open(backend: Backend): Promise<Searcher>;
}

/** `where` names the call, which may take `more` options. */
export function checkWanted(
  where: string,
  patterns: unknown,
  options: MatcherOptions | undefined,
  more: readonly string[] = [],
): Wanted {
  checkOptions(where, options, [...Object.keys(strmatch.parameters), 'device', 'kernels', ...more]);
  const spec = resolveParameters(strmatch.parameters, { ...options }) as unknown as MatcherSpec;
  const catalog = mergeCatalogs({ ...multisplitKernels, ...kernels }, options?.kernels);
  const isList = Array.isArray(patterns) && typeof patterns[0] !== 'number';
  if (isList && patterns.length === 0) throw new ArgumentError('The list of patterns is empty.');
  let total = 0;
  const copies = Array.from(isList ? patterns : [patterns], (pattern, id) => {
    const name = isList ? `patterns[${id}]` : 'pattern';
    const bytes = bytesOf(name, pattern);
    checkPatternLength(name, bytes.length, (total += bytes.length));
    return Array.from(bytes);
  });
  return {
    isList,
    spec,
    patterns: copies,
    open: (backend) => openSearcher(backend, catalog, settingsOf(spec), copies, isList),
  };
}
