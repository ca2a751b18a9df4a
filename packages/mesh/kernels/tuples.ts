/** The items that duplicates are sought among: rows of up to four ids, or the faces of tetrahedra. */
import {
  max,
  min,
  type Buffer,
  type Const,
  type ItemIndex,
  type Words,
  type u32,
} from '@warpsmith/codegen/kernel';

export const AS_GIVEN: u32 = 0;
export const UNORDERED: u32 = 1;
/** Item `4 * cell + face`, unordered. */
export const FACES: u32 = 2;

/** Its unused words are the largest, and so stay last when it is sorted. */
export type Tuple = Words<4>;
const UNUSED: u32 = 0xffffffff;

/** Faces 013, 123, 203 and 021 look outward from a cell of positive volume. A digit is a corner. */
function faceAt(cells: Buffer<u32>, item: u32): Tuple {
  const cell = item & 0xfffffffc;
  const shift = (item % 4) * 4;
  return [
    cells[cell + ((0x0210 >>> shift) & 3)],
    cells[cell + ((0x2021 >>> shift) & 3)],
    cells[cell + ((0x1333 >>> shift) & 3)],
    UNUSED,
  ];
}

function order(tuple: Tuple, low: Const<u32>, high: Const<u32>): void {
  const least = min(tuple[low], tuple[high]);
  tuple[high] = max(tuple[low], tuple[high]);
  tuple[low] = least;
}

export function tupleAt(ids: Buffer<u32>, width: u32, form: u32, item: u32): Tuple {
  let tuple: Tuple = [UNUSED, UNUSED, UNUSED, UNUSED];
  if (form === FACES) tuple = faceAt(ids, item);
  else {
    for (let word = 0; word < 4; word++) if (word < width) tuple[word] = ids[item * width + word];
  }
  if (form === AS_GIVEN) return tuple;
  order(tuple, 0, 1);
  order(tuple, 2, 3);
  order(tuple, 0, 2);
  order(tuple, 1, 3);
  order(tuple, 1, 2);
  return tuple;
}

/** Where an item's ids start. */
export function addressOf(width: u32, form: u32, item: u32): u32 {
  return form === FACES ? item : item * width;
}

export function sameTuple(a: Tuple, b: Tuple): boolean {
  return ((a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2]) | (a[3] ^ b[3])) === 0;
}

export function writeFaces(
  index: ItemIndex,
  cells: Buffer<u32>,
  list: Buffer<u32>,
  faces: Buffer<Words<3>>,
): void {
  const face = faceAt(cells, list[index]);
  faces[index] = [face[0], face[1], face[2]];
}
