import {
  WORKGROUP_SIZE,
  atomicAdd,
  atomicAnd,
  atomicExchange,
  atomicLoad,
  atomicMax,
  atomicMin,
  atomicOr,
  atomicStore,
  barrier,
  bitcast,
  compareExchange,
  f32,
  tally,
  u32,
  workgroupArray,
  type Buffer,
  type GroupIndex,
  type ItemIndex,
  type LocalIndex,
  type Words,
  type i32,
  type i64,
  type u8,
} from '@warpsmith/codegen/kernel';

const TILE: u32 = 256;
const ODD: u32 = 1;

/** Reverses each tile and sums it, so every lane reads what another wrote. */
export function reverseTiles(
  group: GroupIndex,
  lane: LocalIndex,
  items: Buffer<u32>,
  sums: Buffer<u32>,
): void {
  const tile = workgroupArray<u32>(TILE);
  const total = workgroupArray<u32>(1);
  if (lane === 0) atomicStore(total, 0, 0);
  for (let i = lane; i < TILE; i += WORKGROUP_SIZE) tile[i] = items[group * TILE + i];
  barrier();
  for (let i = lane; i < TILE; i += WORKGROUP_SIZE) {
    items[group * TILE + i] = tile[TILE - 1 - i];
    atomicAdd(total, 0, tile[i]);
  }
  barrier();
  if (lane === 0) sums[group] = atomicLoad(total, 0);
}

/** The buffers are named after the locals of WGSL's byte accessors. */
export function bytes(at: ItemIndex, index: Buffer<u8>, value: Buffer<u8>): void {
  if (at % 5 !== 0) value[at] += index[at] * 3;
}

function countOdd(counters: Buffer<u32>, item: u32): void {
  tally(counters, ODD, item & 1);
}

export function tallies(index: ItemIndex, items: Buffer<u32>, counters: Buffer<u32>): void {
  tally(counters, 0, items[index]);
  if (index % 3 === 0) return;
  countOdd(counters, items[index]);
  tally(counters, 2, -u32(1));
}

export function atomics(index: ItemIndex, items: Buffer<u32>, cells: Buffer<u32>): void {
  const item = items[index];
  atomicMin(cells, 0, item);
  atomicMax(cells, 1, item);
  atomicOr(cells, 2, item & 0x0f0f);
  atomicAnd(cells, 3, item | 0xffff0f0f);
  const previous = atomicExchange(cells, 4, item);
  atomicAdd(cells, 5, previous);
  if (index % 64 !== 0) return;
  let seen = cells[6];
  while (!compareExchange(cells, 6, seen, seen ^ item)) seen = cells[6];
}

interface Line {
  points: Buffer<f32>;
  slope: f32;
  shift: i32;
}

export function uniforms(index: ItemIndex, up: Line, down: Line, both: boolean): void {
  up.points[index] = f32(index) * up.slope + f32(up.shift);
  if (both) down.points[index] = f32(index) * down.slope + f32(down.shift);
}

/** Words are values: changing a copy leaves its source alone. */
export function words(index: ItemIndex, triples: Buffer<Words<3>>, wide: Buffer<i64>): void {
  const original = triples[index];
  const copy = original;
  copy[index % 3] = 0;
  const halves = bitcast<Words<2>>(wide[index]);
  wide[index] = bitcast<i64>([halves[1], halves[0] + original[index % 3]]);
  triples[index] = copy;
}
