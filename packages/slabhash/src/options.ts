import type { KeyType, OptionsOf, StoredType, ValueType } from '@warpsmith/maps';
import type { SlabSpec } from './definition.js';

/** `warpsmith list` describes each parameter and its range. */
export type SlabHashOptions<
  K extends KeyType = KeyType,
  V extends ValueType = ValueType,
> = OptionsOf<SlabSpec, K, V>;

export type SlabMultiMapOptions<
  K extends KeyType = KeyType,
  V extends StoredType = StoredType,
> = SlabHashOptions<K, V>;
