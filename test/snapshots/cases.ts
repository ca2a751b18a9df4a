/** One small structure of each class, and what it must answer. The fixtures in v1/ hold these. */
import { BTree, SortedIndex } from '@warpsmith/btree';
import { CuckooHash, CuckooMultiMap, DenseIds } from '@warpsmith/cuckoo';
import {
  BloomFilter,
  BucketList,
  FlatHash,
  FlatMultiMap,
  HashFight,
  IcebergSet,
  PerfectHash,
} from '@warpsmith/flathash';
import { Graph } from '@warpsmith/graph';
import { Lsm } from '@warpsmith/lsm';
import { VoxelHash } from '@warpsmith/mesh';
import { SlabHash, SlabMultiMap } from '@warpsmith/slabhash';
import { Matcher } from '@warpsmith/strmatch';
import { expect } from 'vitest';

const TOP = 2 ** 32 - 1;
const KEYS = [7, 0, TOP, 7, 99, 7];
const VALUES = [30, TOP, 0, 10, 5, 20];

async function filled(Class, options, keys, values) {
  const structure = await Class.create(options);
  await structure.insert(keys, ...(values ? [values] : []));
  return structure;
}

const inserted =
  (Class, options = {}) =>
  (device) =>
    filled(Class, { ...options, device }, KEYS, VALUES);
const built = (Class) => (device) => Class.build(KEYS, VALUES, { device });

async function isMap(map) {
  const { values, found } = await map.find([7, 0, TOP, 99, 1]);
  expect([[...values], [...found], await map.size()]).toEqual([
    [20, TOP, 0, 5, 0],
    [1, 1, 1, 1, 0],
    4,
  ]);
}

async function isMultiMap(map) {
  const { offsets, values } = await map.findAll([7, 1, 0, TOP, 99]);
  expect([[...offsets], [...values], await map.size()]).toEqual([
    [0, 3, 3, 4, 5, 6],
    [30, 10, 20, TOP, 0, 5],
    6,
  ]);
}

export const cases = [
  { Class: SlabHash, make: inserted(SlabHash, { seed: 5, maxLoad: 0.5 }), check: isMap },
  { Class: CuckooHash, make: inserted(CuckooHash, { preset: 'hive' }), check: isMap },
  { Class: FlatHash, make: inserted(FlatHash), check: isMap },
  { Class: PerfectHash, make: inserted(PerfectHash), check: isMap },
  { Class: BTree, make: inserted(BTree), check: isMap },
  { Class: Lsm, make: inserted(Lsm), check: isMap },
  { Class: HashFight, make: built(HashFight), check: isMap },
  { Class: SlabMultiMap, make: inserted(SlabMultiMap), check: isMultiMap },
  { Class: FlatMultiMap, make: inserted(FlatMultiMap), check: isMultiMap },
  { Class: BucketList, make: inserted(BucketList), check: isMultiMap },
  { Class: CuckooMultiMap, make: built(CuckooMultiMap), check: isMultiMap },
  {
    Class: DenseIds,
    make: (device) => DenseIds.build([0, 7, 7, 99, TOP], { device }),
    async check(ids) {
      expect([...(await ids.keysOf([0, 1, 2, 3])), await ids.size()]).toEqual([0, 7, 99, TOP, 4]);
    },
  },
  {
    Class: IcebergSet,
    make: (device) => filled(IcebergSet, { device, keyBits: 20 }, [7, 0, 2 ** 20 - 1]),
    async check(set) {
      expect([...(await set.contains([7, 0, 2 ** 20 - 1, 1])), await set.size()]).toEqual([
        1, 1, 1, 0, 3,
      ]);
    },
  },
  {
    Class: BloomFilter,
    make: (device) =>
      filled(BloomFilter, { device, capacity: 50, falsePositiveRate: 1e-4, seed: 3 }, KEYS),
    async check(filter) {
      expect([...(await filter.contains([7, 0, TOP, 99, 1, 2, 3]))]).toEqual([1, 1, 1, 1, 0, 0, 0]);
    },
  },
  {
    Class: SortedIndex,
    make: (device) => SortedIndex.build([-5, 4, 4, 9], { device, key: 'i32' }),
    async check(index) {
      expect([...(await index.lowerBound([-5, -4, 4, 5, 10]))]).toEqual([0, 1, 1, 3, 4]);
    },
  },
  {
    Class: Matcher,
    make: (device) => Matcher.create(['ab', 'bcd'], { device, ignoreCase: true }),
    async check(matcher) {
      const { offsets, patternIds } = await matcher.findAll('xABcd');
      expect([...offsets, ...patternIds]).toEqual([1, 2, 0, 1]);
    },
  },
  {
    Class: Graph,
    make: (device) =>
      Graph.fromEdges([1, 1, 2, 1, 0], [0, 1, 1, 1, 2], {
        device,
        weights: [0.5, 7, 2, 8, 9],
        vertexCount: 4,
      }),
    async check(graph) {
      expect([...(await graph.shortestPaths(0)).distances, graph.edgeCount]).toEqual([
        0,
        0.5,
        2.5,
        Infinity,
        5,
      ]);
    },
  },
  {
    Class: VoxelHash,
    make: (device) =>
      VoxelHash.fromPoints([1, 1, 1, -0.2, 0, 3, 1.2, 1, 1], { device, voxelSize: 0.5 }),
    async check(hash) {
      expect([...(await hash.voxels()), ...(await hash.counts())]).toEqual([
        -1, 0, 6, 2, 2, 2, 1, 2,
      ]);
      expect([...(await hash.find([1, 1, 1, 9, 9, 9]))]).toEqual([1, -1]);
    },
  },
].map((entry) => ({ ...entry, name: entry.Class.name }));
