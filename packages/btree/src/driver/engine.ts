import type { Sorter } from '@warpsmith/maps/driver/sorted';
import type { Backend } from '@warpsmith/runtime/structure';
import type { TreeKernels } from '../generated/btree-tree.js';
import type { Settings } from './plan.js';

/** What every part of one tree's driver works with. */
export interface Engine {
  readonly backend: Backend;
  readonly kernels: TreeKernels;
  readonly cooperates: boolean;
  readonly sorter: Sorter;
  readonly settings: Settings;
  /** The entries of a node that a split or a bulk build makes. */
  readonly filled: number;
}
