/**
 * The CPU's skim of a small alphabet, where each probe rules out little. The text is read once, into
 * a bit plane for each bit of a code. A probe is then a shift of the planes, 64 starts to a word.
 */
import { matchBytes, min, prefetchWords, u32, u64, type Buffer } from '@warpsmith/codegen/kernel';
import { ALPHABET_BITS, PROBES, type Pattern, type Probes } from './pattern.js';
import { type Text } from './text.js';

export const BLOCK: u32 = 64;
/** The blocks skimmed between two spells of verifying. */
export const BATCH_BLOCKS: u32 = 32;
/** A probe lies less than a block into the piece, so a plane has one block more. */
const PLANE_WORDS: u32 = BATCH_BLOCKS + 1;
/** Room for the planes, and after their use for a mask of candidates a block. */
export const SKIM_WORDS: u32 = ALPHABET_BITS * PLANE_WORDS;

/** Twelve bits in all pass about one block in 64 of random text. */
const SLICED_PROBES: u32 = min(PROBES, 12 / ALPHABET_BITS);
const AHEAD_BYTES: u32 = 8192;

/** Which blocks of a batch may have candidates: near the text's end, all. */
export function sliceBlocks(
  text: Text,
  pattern: Pattern,
  probes: Probes,
  first: u32,
  words: Buffer<u64>,
): u32 {
  const codeShift = pattern.codeShift;
  const from = first + pattern.pieceAt;
  if (from + PLANE_WORDS * BLOCK > text.length) return 0xffffffff;
  for (let block: u32 = 0; block < PLANE_WORDS; block++) {
    prefetchWords(text.bytes, (from + block * BLOCK + AHEAD_BYTES) / 4, 1);
    for (let plane: u32 = 0; plane < ALPHABET_BITS; plane++) {
      const others = 0xff ^ (1 << (codeShift + plane));
      const bits = matchBytes(text.bytes, from + block * BLOCK, others, 0xff);
      words[plane * PLANE_WORDS + block] = bits;
    }
  }
  let passed: u32 = 0;
  for (let block: u32 = 0; block < BATCH_BLOCKS; block++) {
    let differs: u64 = 0;
    for (let plane: u32 = 0; plane < ALPHABET_BITS; plane++) {
      const own = words[plane * PLANE_WORDS + block];
      const next = words[plane * PLANE_WORDS + block + 1] << 1;
      for (let i: u32 = 0; i < SLICED_PROBES; i++) {
        const shift = probes.offsets[i] - pattern.pieceAt;
        const wanted = u64(0) - u64((probes.bytes[i] >>> (codeShift + plane)) & 1);
        differs |= ((own >>> shift) | (next << (63 - shift))) ^ wanted;
      }
    }
    passed |= u32(differs !== ~u64(0)) << block;
  }
  return passed;
}
