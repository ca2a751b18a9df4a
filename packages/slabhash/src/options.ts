import type { KeyType, Merge, OptionsOf, StoredType, ValueType } from '@warpsmith/maps';
import type { SlabMultiSpec, SlabSpec } from './definition.js';

/** `warpsmith list` describes each parameter and its range. */
export type SlabHashOptions<
  K extends KeyType = KeyType,
  V extends ValueType = ValueType,
> = OptionsOf<SlabSpec, K, V>;

export type SlabMultiMapOptions<
  K extends KeyType = KeyType,
  V extends StoredType = StoredType,
> = OptionsOf<SlabMultiSpec, K, V>;

export interface WriterOptions {
  /** As for `insert`, but a launch's inserts have no order. */
  readonly merge?: Merge;
  /** The most inserts that may wait for room. By default, one for each thread of the launch. */
  readonly inserts?: number;
}
