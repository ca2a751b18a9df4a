import type { ArrayOutput, DeviceChoice, ElementType, HostArray } from '@warpsmith/runtime';
import type { KernelCatalog } from '@warpsmith/runtime/structure';
import type { KeyType, SlabSpec, StoredType, ValueType } from './definition.js';

/** `warpsmith list` describes each parameter and its range. */
export interface SlabHashOptions<
  K extends KeyType = KeyType,
  V extends ValueType = ValueType,
> extends Partial<Omit<SlabSpec, 'key' | 'value'>> {
  readonly key?: K;
  readonly value?: V;
  readonly device?: DeviceChoice;
  /** The `kernels` export of a module that `warpsmith generate` wrote. */
  readonly kernels?: KernelCatalog;
}

export type SlabMultiMapOptions<
  K extends KeyType = KeyType,
  V extends StoredType = StoredType,
> = SlabHashOptions<K, V>;

/** How a new value joins the one that its key has. */
export type Merge = 'last' | 'first' | 'sum' | 'min' | 'max';

/** The element type of each array of a result. A set has no values. */
export type Columns = Readonly<Record<string, ElementType | 'none'>>;

/** Arrays to fill instead of new ones. Each must have exactly the result's length. */
export type Outputs<C extends Columns> = {
  readonly [Name in keyof C]?: C[Name] extends ElementType ? ArrayOutput<C[Name]> : never;
};

/** Each array is the one given in `Out`, or else a new typed array. */
export type Results<C extends Columns, Out = unknown> = {
  [Name in keyof C]: Out extends Record<Name, infer Given>
    ? Given
    : C[Name] extends ElementType
      ? HostArray<C[Name]>
      : undefined;
};

export type Found<V extends ValueType> = { values: V; found: 'u8' };
export type Entries<K extends KeyType, V extends ValueType> = { keys: K; values: V };
