/** A stable sort of positions by a small id, a digit a pass. One invocation owns each tile. */
import { min, type Buffer, type ItemIndex, type u32 } from '@warpsmith/codegen/kernel';

export const BIN_TILE: u32 = 256;
export const DIGIT_BITS: u32 = 6;

/** Ids, each with the position that it started at. */
export interface Tagged {
  ids: Buffer<u32>;
  positions: Buffer<u32>;
}

/** A counter for each digit and tile, digit-major, so that its scan is where each tile writes. */
export interface DigitPass {
  cursors: Buffer<u32>;
  tiles: u32;
  length: u32;
  shift: u32;
}

function cursorOf(pass: DigitPass, id: u32, tile: u32): u32 {
  return ((id >>> pass.shift) % (1 << DIGIT_BITS)) * pass.tiles + tile;
}

export function countDigits(tile: ItemIndex, pass: DigitPass, ids: Buffer<u32>): void {
  for (let i = tile * BIN_TILE; i < min((tile + 1) * BIN_TILE, pass.length); i++) {
    const cursor = cursorOf(pass, ids[i], tile);
    pass.cursors[cursor]++;
  }
}

/** The first pass (`shift` 0) takes each item's own index as its position. */
export function scatterDigits(
  tile: ItemIndex,
  pass: DigitPass,
  source: Tagged,
  sorted: Tagged,
): void {
  for (let i = tile * BIN_TILE; i < min((tile + 1) * BIN_TILE, pass.length); i++) {
    const id = source.ids[i];
    const cursor = cursorOf(pass, id, tile);
    const place = pass.cursors[cursor];
    const position = pass.shift === 0 ? i : source.positions[i];
    pass.cursors[cursor] = place + 1;
    sorted.ids[place] = id;
    sorted.positions[place] = position;
  }
}

/** Notes where each id's run starts in the sorted order. */
export function markRuns(index: ItemIndex, sorted: Tagged, starts: Buffer<u32>): void {
  const id = sorted.ids[index];
  if (index === 0 || sorted.ids[index - 1] !== id) starts[id] = index;
}

/** Set in a rank when a later position has the same id. Fresh memory ranks distinct ids. */
export const FOLLOWED: u32 = 0x80000000;

/** Gives each position the number of earlier positions with its id. */
export function rankInRuns(
  index: ItemIndex,
  sorted: Tagged,
  length: u32,
  starts: Buffer<u32>,
  ranks: Buffer<u32>,
): void {
  const id = sorted.ids[index];
  const isFollowed = index + 1 < length && sorted.ids[index + 1] === id;
  ranks[sorted.positions[index]] = (index - starts[id]) | (isFollowed ? FOLLOWED : 0);
}
