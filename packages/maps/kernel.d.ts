/** The types that structures' `kernel` entries share. */

/** The options that the structure is created with, as a type. Those left out have their defaults. */
export interface Spec {
  readonly key?: 'u32' | 'i32' | 'u64' | 'i64';
  readonly value?: 'u32' | 'i32' | 'u64' | 'i64' | 'f32' | 'none';
  readonly [option: string]: string | number | boolean | undefined;
}

/** A number, or for a vector its 32-bit words. */
type Item<S, Length extends string> =
  S extends Record<Length, infer N> ? (N extends 1 ? number : number[]) : number;

export type Key<S> = Item<S, 'keyLength'>;
export type Value<S> = Item<S, 'valueLength'>;

export interface Found<S> {
  readonly found: boolean;
  /** Zero unless `found`. */
  readonly value: Value<S>;
}

export interface Reads<S> {
  find(key: Key<S>): Found<S>;
  contains(key: Key<S>): boolean;
}
