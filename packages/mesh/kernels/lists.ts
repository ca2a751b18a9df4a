/** Lists of items, and sets of them as a bit for each. */
import {
  atomicOr,
  lowestBit,
  popcount,
  tally,
  type Buffer,
  type ItemIndex,
  type u32,
  type u8,
} from '@warpsmith/codegen/kernel';

export function mark(bits: Buffer<u32>, item: u32): void {
  atomicOr(bits, item / 32, 1 << item);
}

/** Until there is a list, the items are all of them, in order. */
export function itemAt(list: Buffer<u32>, isListed: boolean, index: u32): u32 {
  return isListed ? list[index] : index;
}

/** One word of a set of `length` items, or with `inverted` of its complement. */
function wordOfSet(bits: Buffer<u32>, word: u32, length: u32, inverted: boolean): u32 {
  const within = length - word * 32 >= 32 ? 0xffffffff : (1 << length) - 1;
  const held = bits[word];
  return (inverted ? ~held : held) & within;
}

export function countBits(
  word: ItemIndex,
  bits: Buffer<u32>,
  length: u32,
  inverted: boolean,
  counts: Buffer<u32>,
  total: Buffer<u32>,
): void {
  const count = popcount(wordOfSet(bits, word, length, inverted));
  counts[word] = count;
  tally(total, 0, count);
}

/** `starts` is the scan of `countBits`. */
export function listBits(
  word: ItemIndex,
  bits: Buffer<u32>,
  length: u32,
  inverted: boolean,
  starts: Buffer<u32>,
  list: Buffer<u32>,
  isListed: boolean,
  out: Buffer<u32>,
): void {
  let place = starts[word];
  for (let left = wordOfSet(bits, word, length, inverted); left !== 0; left &= left - 1) {
    const item = itemAt(list, isListed, word * 32 + lowestBit(left));
    out[place] = item;
    place++;
  }
}

export function countUp(index: ItemIndex, list: Buffer<u32>): void {
  list[index] = index;
}

export function widen(index: ItemIndex, bytes: Buffer<u8>, words: Buffer<u32>): void {
  words[index] = bytes[index];
}
