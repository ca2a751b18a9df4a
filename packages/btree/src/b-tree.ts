import {
  Kind,
  OrderedStructure,
  type Found,
  type KeyType,
  type LoadOptions,
  type OptionsOf,
  type Outputs,
  type Results,
  type ValueType,
  type ValuesThen,
} from '@warpsmith/maps';
import type { ArrayInput, SnapshotSource } from '@warpsmith/runtime';
import { backendOf, catalogKey } from '@warpsmith/runtime/structure';
import { bTree, settingsOf, type BTreeSpec } from './definition.js';
import { treeView } from './driver/plan.js';
import { openTree, type BTreeStats, type Tree } from './driver/tree.js';
import { TreeKernels } from './generated/btree-tree.js';
import { kernels } from './generated/catalog.js';

export type BTreeOptions<K extends KeyType = KeyType, V extends ValueType = ValueType> = OptionsOf<
  BTreeSpec,
  K,
  V
>;

const kind = new Kind('BTree', bTree.parameters, kernels, (backend, catalog, spec: BTreeSpec) =>
  openTree(backend, catalog, settingsOf(spec)),
);

/** An ordered map, or with `value: 'none'` a set. An insert into an empty one is a bulk build. */
export class BTree<K extends KeyType = 'u32', V extends ValueType = 'u32'> extends OrderedStructure<
  K,
  V,
  Tree
> {
  static async create<K extends KeyType = 'u32', V extends ValueType = 'u32'>(
    options?: BTreeOptions<K, V>,
  ): Promise<BTree<K, V>> {
    const parts = await kind.open<K, V>(options);
    const [, device, , , , spec] = parts;
    const tree = new BTree(...parts);
    const { target } = backendOf(device);
    return tree.offer(tree, catalogKey(treeView(settingsOf(spec)), target, TreeKernels.revision));
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType, V extends ValueType = ValueType>(
    source: SnapshotSource,
    options?: BTreeOptions<K, V> & LoadOptions,
  ): Promise<BTree<K, V>> {
    return kind.loadInserted(BTree.create<K, V>, source, options);
  }

  /**
   * Runs finds, inserts and erases (see `Op`) concurrently: each key sees some serial order of its
   * operations. `found` says whether the key was present just before each one took effect, and
   * `values` has the value of each find that hit, else 0.
   */
  apply<Out extends Outputs<Found<V>> | undefined = undefined>(
    ops: ArrayInput<'u8'>,
    keys: ArrayInput<K>,
    ...rest: ValuesThen<V, { readonly out?: Out }>
  ): Promise<Results<Found<V>, Out>> {
    return this.runMixed(ops, keys, rest[0], rest[1]);
  }

  stats(): Promise<BTreeStats> {
    return this.run(() => (driver) => driver.stats());
  }
}
