import type { Reads, Spec } from '@warpsmith/maps/kernel';

/** A tree as a parameter of your own kernel, such as `BTree<{ key: 'i32' }>`. */
export type BTree<S extends Spec = Spec> = Reads<S>;
