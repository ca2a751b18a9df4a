// The generator's entry to this package.
import { bloomFilter, hashFight, icebergSet } from './other-definitions.js';
import { bucketList, flatHash, flatMultiMap, perfectHash } from './table-definitions.js';

export const structures = [
  flatHash,
  flatMultiMap,
  bucketList,
  bloomFilter,
  icebergSet,
  perfectHash,
  hashFight,
];
