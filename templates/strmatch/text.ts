/** Reads bytes as a search sees them: zeros past the end, and letters perhaps in lower case. */
import { loadBytes, type Buffer, type u32, type u8 } from '@warpsmith/codegen/kernel';

export interface Text {
  bytes: Buffer<u8>;
  length: u32;
  folds: boolean;
}

/** The bit by which an ASCII letter's cases differ. */
export const CASE_BIT: u32 = 0x20;

/** Lowers the ASCII capitals among four bytes. No sum carries, as each byte's top bit is cleared. */
function lowered(word: u32): u32 {
  const low = word & 0x7f7f7f7f;
  const capitals = (low + 0x3f3f3f3f) & ~(low + 0x25252525) & ~word & 0x80808080;
  return word | (capitals >>> 2);
}

export function byteAt(text: Text, index: u32): u32 {
  if (index >= text.length) return 0;
  const byte = text.bytes[index];
  return text.folds ? lowered(byte) : byte;
}

/** Four bytes, the first lowest. */
export function wordAt(text: Text, first: u32): u32 {
  let word: u32 = 0;
  if (first + 4 <= text.length) word = loadBytes(text.bytes, first);
  else for (let i = first; i < text.length; i++) word |= text.bytes[i] << ((i - first) * 8);
  return text.folds ? lowered(word) : word;
}
