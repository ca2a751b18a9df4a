/** An exclusive prefix sum in two launches a level: no workgroup waits for another. */
import {
  WORKGROUP_SIZE,
  barrier,
  min,
  workgroupArray,
  type Buffer,
  type GroupIndex,
  type LocalIndex,
  type u32,
} from '@warpsmith/codegen/kernel';

export const SCAN_TILE: u32 = 2048;
const RUN: u32 = SCAN_TILE / WORKGROUP_SIZE;

/** Sticks at the largest u32, so that the driver can see an overflow in the total. */
function addSaturating(a: u32, b: u32): u32 {
  return a + min(b, ~a);
}

function sumRun(data: Buffer<u32>, length: u32, first: u32): u32 {
  let sum: u32 = 0;
  for (let i = first; i < min(first + RUN, length); i++) sum = addSaturating(sum, data[i]);
  return sum;
}

/** Leaves in `sums[lane]` the total of lanes 0 to `lane`. */
export function scanLanes(sums: Buffer<u32>, lane: u32, own: u32): void {
  let total = own;
  sums[lane] = total;
  barrier();
  for (let distance: u32 = 1; distance < WORKGROUP_SIZE; distance *= 2) {
    if (lane >= distance) total = addSaturating(total, sums[lane - distance]);
    barrier();
    sums[lane] = total;
    barrier();
  }
}

export function sumTiles(
  tile: GroupIndex,
  lane: LocalIndex,
  data: Buffer<u32>,
  length: u32,
  tileSums: Buffer<u32>,
): void {
  const sums = workgroupArray<u32>(WORKGROUP_SIZE);
  const own = sumRun(data, length, tile * SCAN_TILE + lane * RUN);
  scanLanes(sums, lane, own);
  if (lane === WORKGROUP_SIZE - 1) tileSums[tile] = sums[lane];
}

export function scanTiles(
  tile: GroupIndex,
  lane: LocalIndex,
  data: Buffer<u32>,
  length: u32,
  tileStarts: Buffer<u32>,
): void {
  const first = tile * SCAN_TILE + lane * RUN;
  let total = tileStarts[tile];
  if (WORKGROUP_SIZE > 1) {
    const sums = workgroupArray<u32>(WORKGROUP_SIZE);
    const own = sumRun(data, length, first);
    scanLanes(sums, lane, own);
    if (lane > 0) total = addSaturating(total, sums[lane - 1]);
  }
  for (let i = first; i < min(first + RUN, length); i++) {
    const item = data[i];
    data[i] = total;
    total = addSaturating(total, item);
  }
}
