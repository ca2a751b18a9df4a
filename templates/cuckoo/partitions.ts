/** Builds a two-level table: each partition's entries are listed, and one workgroup places them. */
import {
  WORKGROUP_SIZE,
  atomicAdd,
  atomicLoad,
  atomicStore,
  barrier,
  barrierAny,
  min,
  tally,
  workgroupArray,
  type Buffer,
  type GroupIndex,
  type ItemIndex,
  type LocalIndex,
  type u32,
  type u8,
} from '@warpsmith/codegen/kernel';
import { type Key } from '../shared/keys.js';
import { valueAt } from '../shared/values.js';
import { SUBTABLES, cellInPartition, homeNode } from './addressing.js';
import { placeOf, writeCode, writeValue } from './bucket.js';
import { isBlankKey } from './stash.js';
import { COUNT_PLACED, IS_TWO_LEVEL, NODE_BUCKETS, type CuckooTable } from './table.js';
import { type Supply } from './walkers.js';

export const MOST_MEMBERS: u32 = 512;
const CYCLES: u32 = 25;
const SEEDS: u32 = 8;
const HOMELESS: u32 = 0xffffffff;

export interface Partitions {
  /** MOST_MEMBERS positions in the supply for each partition. */
  members: Buffer<u32>;
  sizes: Buffer<u32>;
  /** Set to 1 for each entry that is left to the walkers. */
  refused: Buffer<u8>;
}

/** Counts in `excess` the entries that find their partition full. */
export function partition(
  index: ItemIndex,
  table: CuckooTable,
  supply: Supply,
  partitions: Partitions,
  excess: Buffer<u32>,
): void {
  if (!IS_TWO_LEVEL) return;
  const key = supply.keys[index];
  if (isBlankKey(key)) {
    partitions.refused[index] = 1;
    return;
  }
  const home = homeNode(table, key);
  const rank = atomicAdd(partitions.sizes, home, 1);
  if (rank < MOST_MEMBERS) partitions.members[home * MOST_MEMBERS + rank] = index;
  else {
    partitions.refused[index] = 1;
    tally(excess, 0, 1);
  }
}

/**
 * Each turn, the homeless overwrite a cell of one subtable, and then every member checks that it
 * still has its own: placed keys can be evicted too. Says whether all have one.
 */
function settle(
  lane: u32,
  size: u32,
  seed: u32,
  keys: Buffer<Key>,
  homes: Buffer<u32>,
  cells: Buffer<u32>,
): boolean {
  for (let member = lane; member < size; member += WORKGROUP_SIZE) homes[member] = HOMELESS;
  for (let turn: u32 = 0; turn < CYCLES * SUBTABLES; turn++) {
    for (let member = lane; member < size; member += WORKGROUP_SIZE) {
      if (homes[member] !== HOMELESS) continue;
      homes[member] = cellInPartition(keys[member], turn % SUBTABLES, seed);
      atomicStore(cells, homes[member], member);
    }
    barrier();
    let evicted = false;
    for (let member = lane; member < size; member += WORKGROUP_SIZE) {
      if (atomicLoad(cells, homes[member]) === member) continue;
      homes[member] = HOMELESS;
      evicted = true;
    }
    const unsettled = barrierAny(evicted);
    if (!unsettled) return true;
  }
  return false;
}

export function buildPartition(
  group: GroupIndex,
  lane: LocalIndex,
  table: CuckooTable,
  supply: Supply,
  partitions: Partitions,
): void {
  if (!IS_TWO_LEVEL) return;
  const keys = workgroupArray<Key>(MOST_MEMBERS);
  const homes = workgroupArray<u32>(MOST_MEMBERS);
  const cells = workgroupArray<u32>(NODE_BUCKETS);
  const size = min(partitions.sizes[group], MOST_MEMBERS);
  for (let member = lane; member < size; member += WORKGROUP_SIZE) {
    keys[member] = supply.keys[partitions.members[group * MOST_MEMBERS + member]];
  }
  let seed = table.seed;
  for (let attempt: u32 = 0; attempt < SEEDS; attempt++) {
    seed++;
    const settled = settle(lane, size, seed, keys, homes, cells);
    if (settled) break;
  }
  if (lane === 0) table.links[group] = seed;
  for (let member = lane; member < size; member += WORKGROUP_SIZE) {
    const item = partitions.members[group * MOST_MEMBERS + member];
    if (homes[member] === HOMELESS) {
      partitions.refused[item] = 1;
      continue;
    }
    const place = placeOf(group * NODE_BUCKETS + homes[member], 0);
    writeCode(table, place, keys[member]);
    writeValue(table, place, valueAt(supply.values, item));
    tally(table.counters, COUNT_PLACED, 1);
  }
}
