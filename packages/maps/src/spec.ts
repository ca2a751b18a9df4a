// The generator's entry to this package, which has kernels but no structure of its own.
import type { ModuleRequest } from '@warpsmith/runtime/structure';
import { foldsModule, groupsModule, serialsModule } from './driver/modules.js';
import { common, keyBitsParameter } from './parameters.js';

export const structures = [];

/** A multimap names its values by keys of three words, and a 128-bit key has four. */
export const parts = (): ModuleRequest[] => [
  ...[1, 2, 3, 4].map(groupsModule),
  ...[1, 2].map(foldsModule),
  ...[1, 2].map(serialsModule),
];

export const sharedParameters = { ...common, keyBits: keyBitsParameter };
