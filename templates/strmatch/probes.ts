/** The CPU's skim: a few rare bytes of the pattern, each compared at 64 starts at once. */
import {
  prefetchWords,
  matchBytes,
  min,
  lowestBit,
  type Const,
  u32,
  u64,
  type Buffer,
} from '@warpsmith/codegen/kernel';
import { lowBits } from '../shared/bits.js';
import { offsetsOfGram, type Grams } from './grams.js';
import { ALPHABET_BITS, IS_LONG, PROBES, type Pattern, type Probes } from './pattern.js';
import { BATCH_BLOCKS, BLOCK, sliceBlocks } from './planes.js';
import { type Text } from './text.js';

/** For each block that a sample covers. */
const AHEAD_BYTES: u32 = 4096;
/** These go to every block, and the rest only where they pass. */
const FIRST_PROBES: u32 = 3;
/** Such a pattern occurs so often that all its bytes are best compared at once. */
const SHORT_BYTES: u32 = 4;

/** The pattern must fit in the text at all 64 starts. */
function blockCandidates(
  text: Text,
  probes: Probes,
  first: u32,
  from: Const<u32>,
  to: Const<u32>,
): u64 {
  let candidates = ~u64(0);
  for (let i = from; i < to; i++) {
    const at = first + probes.offsets[i];
    candidates &= matchBytes(text.bytes, at, probes.ignored[i], probes.bytes[i]);
  }
  return candidates;
}

function tailCandidates(text: Text, probes: Probes, first: u32, end: u32): u64 {
  let candidates: u64 = 0;
  for (let start = first; start < end; start++) {
    let differs: u32 = 0;
    for (let i: u32 = 0; i < PROBES; i++) {
      differs |= (text.bytes[start + probes.offsets[i]] | probes.ignored[i]) ^ probes.bytes[i];
    }
    candidates |= u64(u32(differs === 0)) << (start - first);
  }
  return candidates;
}

/** Which of `count` blocks pass the first `used` probes. */
function probeBlocks(
  text: Text,
  probes: Probes,
  used: Const<u32>,
  first: u32,
  count: u32,
  masks: Buffer<u64>,
): u32 {
  let passed: u32 = 0;
  for (let block: u32 = 0; block < count; block++) {
    const candidates = blockCandidates(text, probes, first + block * BLOCK, 0, used);
    masks[block] = candidates;
    passed |= u32(candidates !== 0) << block;
  }
  return passed;
}

/** A long pattern covers several blocks, so one gram can rule them all out. Its grams start at 1. */
function sampleBlocks(text: Text, grams: Grams, first: u32, count: u32): u32 {
  const leap = grams.stride / BLOCK;
  let passed: u32 = 0;
  for (let block: u32 = 0; block < count; block += leap) {
    const covered = min(leap, count - block);
    // Just past their starts, where the gram does not straddle two cache lines.
    const sample = first + (block + covered) * BLOCK;
    prefetchWords(text.bytes, (sample + leap * AHEAD_BYTES) / 4, 1);
    passed |= (lowBits(covered) * u32(offsetsOfGram(grams, text, sample) !== 0)) << block;
  }
  return passed;
}

/** Leaves the candidates of one batch's blocks in `masks`, and returns which blocks have any. */
export function skimBatch(
  text: Text,
  pattern: Pattern,
  probes: Probes,
  grams: Grams,
  first: u32,
  end: u32,
  masks: Buffer<u64>,
): u32 {
  const whole = min(BATCH_BLOCKS, (end - first) / BLOCK);
  if (!IS_LONG && pattern.length <= SHORT_BYTES && whole === BATCH_BLOCKS) {
    return probeBlocks(text, probes, SHORT_BYTES, first, BATCH_BLOCKS, masks);
  }
  const samples = IS_LONG && grams.stride > 0;
  let occupied: u32 = 0;
  if (samples) occupied |= sampleBlocks(text, grams, first, whole);
  else if (ALPHABET_BITS < 8)
    occupied |= sliceBlocks(text, pattern, probes, first, masks) & lowBits(whole);
  else occupied |= probeBlocks(text, probes, FIRST_PROBES, first, whole, masks);
  for (let rest = occupied; rest !== 0; rest &= rest - 1) {
    const block = lowestBit(rest);
    const start = first + block * BLOCK;
    let candidates = blockCandidates(text, probes, start, FIRST_PROBES, PROBES);
    if (samples || ALPHABET_BITS < 8)
      candidates &= blockCandidates(text, probes, start, 0, FIRST_PROBES);
    else candidates &= masks[block];
    masks[block] = candidates;
    occupied ^= u32(candidates === 0) << block;
  }
  if (whole === BATCH_BLOCKS) return occupied;
  masks[whole] = tailCandidates(text, probes, first + whole * BLOCK, end);
  return occupied | (1 << whole);
}
