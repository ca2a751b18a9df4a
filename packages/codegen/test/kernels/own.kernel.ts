/** A user's kernels, with every kind of parameter and constant. Python's tests use them too. */
import {
  WORKGROUP_SIZE,
  atomicAdd,
  atomicLoad,
  atomicStore,
  barrier,
  u32,
  workgroupArray,
  type Buffer,
  type GroupIndex,
  type ItemIndex,
  type LocalIndex,
  type SpecType,
  type Words,
  type f32,
  type i32,
  type u8,
} from '@warpsmith/codegen/kernel';

declare const BIN_COUNT: u32;
declare const BIAS: f32;
declare const NEGATES: boolean;
declare function binOf(key: u32): u32;
type Total = SpecType<'TOTAL'>;

/** y = a x + y, with a "quote", a \ and a bias. */
export function saxpy(i: ItemIndex, a: f32, x: Buffer<f32>, y: Buffer<f32>): void {
  y[i] += (NEGATES ? -a : a) * x[i] + BIAS;
}

interface Window {
  totals: Buffer<Total>;
  from: u32;
  doubles: boolean;
}

/** Leaves all but the window as it was. */
export function bump(i: ItemIndex, window: Window, count: u32): void {
  if (i >= count) return;
  const total = window.totals[window.from + i];
  window.totals[window.from + i] = window.doubles ? total + total : total + 1;
}

export function classify(
  i: ItemIndex,
  cells: Buffer<Words<3>>,
  lambda: i32,
  flags: Buffer<u8>,
): void {
  if (cells[i][2] > u32(lambda)) flags[i] = 7;
}

export function histogram(
  group: GroupIndex,
  lane: LocalIndex,
  keys: Buffer<u32>,
  each: u32,
  bins: Buffer<u32>,
): void {
  const own = workgroupArray<u32>(BIN_COUNT);
  for (let bin = lane; bin < BIN_COUNT; bin += WORKGROUP_SIZE) atomicStore(own, bin, 0);
  barrier();
  for (let i = lane; i < each; i += WORKGROUP_SIZE) {
    const bin = binOf(keys[group * each + i]) % BIN_COUNT;
    atomicAdd(own, bin, 1);
  }
  barrier();
  for (let bin = lane; bin < BIN_COUNT; bin += WORKGROUP_SIZE) {
    const counted = atomicLoad(own, bin);
    atomicAdd(bins, bin, counted);
  }
}
