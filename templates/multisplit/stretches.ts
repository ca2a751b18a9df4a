/** Cuts items into a share for each workgroup, a share into tiles, and a tile among the lanes. */
import { WORKGROUP_SIZE, min, type u32 } from '@warpsmith/codegen/kernel';

export const ON_CPU = WORKGROUP_SIZE === 1;

export const STRETCH_TILE: u32 = 1024;
/** A lane takes this many neighbouring items of each tile. */
export const STRETCH: u32 = STRETCH_TILE / WORKGROUP_SIZE;

/** Shares are whole tiles, cut from the length on the device, so the launch need not know it. */
export function startOfShare(total: u32, groups: u32, group: u32): u32 {
  const tiles = (total + STRETCH_TILE - 1) / STRETCH_TILE;
  return min(total, group * ((tiles + groups - 1) / groups) * STRETCH_TILE);
}

/** In a share that stops at `end`. */
export function startOfStretch(tile: u32, lane: u32, end: u32): u32 {
  return min(end, tile + lane * STRETCH);
}
