export * from '@warpsmith/runtime/common';
export {
  externalFaces,
  findDuplicates,
  type DuplicateOptions,
  type Duplicates,
  type FaceOptions,
} from './duplicates.js';
export { groupByBranch, type Branches, type BranchOptions } from './remapping.js';
export { VoxelHash, type VoxelOptions } from './voxel-hash.js';
