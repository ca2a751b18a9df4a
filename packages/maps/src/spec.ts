// The generator's entry to this package, which has kernels but no structure of its own.
import type { ModuleRequest } from '@warpsmith/runtime/structure';
import { foldsModule, groupsModule } from './driver/modules.js';

export const structures = [];

/** A multimap names its values by keys of three words. */
export const parts = (): ModuleRequest[] => [
  ...[1, 2, 3].map(groupsModule),
  ...[1, 2].map(foldsModule),
];

export { common as sharedParameters } from './parameters.js';
