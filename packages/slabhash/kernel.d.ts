import type { Key, Reads, Spec, Value } from '@warpsmith/maps/kernel';

/** A table as a parameter of your own kernel, such as `SlabHash<{ key: 'u64' }>`. */
export interface SlabHash<S extends Spec = Spec> extends Reads<S> {
  /** False if there was no room even to wait, which makes the launch's call fail. */
  insert(key: Key<S>, ...value: S extends { value: 'none' } ? [] : [value: Value<S>]): boolean;
}
