import type { ArrayOutput, ElementType, HostArray } from '@warpsmith/runtime';
import type { KeyType, ValueType } from './parameters.js';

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
