/** The CPU's skim: a few rare bytes of the pattern, each compared at 64 starts at once. */
import {
  prefetchWords,
  matchBytes,
  min,
  lowestBit,
  type Const,
  u32,
  u64,
  zero,
  type Buffer,
  type Words,
} from '@warpsmith/codegen/kernel';
import { lowBits } from '../shared/bits.js';
import { offsetsOfGram, type Grams } from './grams.js';
import { ALPHABET_BITS, IS_LONG, PROBES, PROBES_AT, type Pattern } from './pattern.js';
import { CASE_BIT, type Text } from './text.js';

export const BLOCK: u32 = 64;
/** The blocks skimmed between two spells of verifying. */
export const BATCH_BLOCKS: u32 = 32;
/** For each block that a sample covers. */
const AHEAD_BYTES: u32 = 4096;
/** These go to every block, and the rest only where they pass. A small alphabet's rule out less. */
const FIRST_PROBES: u32 = ALPHABET_BITS < 8 ? 5 : 3;

export interface Probes {
  offsets: Words<typeof PROBES>;
  bytes: Words<typeof PROBES>;
  ignored: Words<typeof PROBES>;
}

export function probesOf(text: Text, pattern: Pattern): Probes {
  const probes = zero<Probes>();
  for (let i: u32 = 0; i < PROBES; i++) {
    const offset = pattern.table[PROBES_AT + i];
    const byte = pattern.text.bytes[offset];
    probes.offsets[i] = offset;
    probes.bytes[i] = byte;
    probes.ignored[i] = text.folds && byte >= 0x61 && byte <= 0x7a ? CASE_BIT : 0;
  }
  return probes;
}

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

/** Which of `count` blocks pass the first probes. */
function probeBlocks(text: Text, probes: Probes, first: u32, count: u32, masks: Buffer<u64>): u32 {
  let passed: u32 = 0;
  for (let block: u32 = 0; block < count; block++) {
    const candidates = blockCandidates(text, probes, first + block * BLOCK, 0, FIRST_PROBES);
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
  probes: Probes,
  grams: Grams,
  first: u32,
  end: u32,
  masks: Buffer<u64>,
): u32 {
  const whole = min(BATCH_BLOCKS, (end - first) / BLOCK);
  const samples = IS_LONG && grams.stride > 0;
  let occupied: u32 = 0;
  if (samples) occupied |= sampleBlocks(text, grams, first, whole);
  else occupied |= probeBlocks(text, probes, first, whole, masks);
  for (let rest = occupied; rest !== 0; rest &= rest - 1) {
    const block = lowestBit(rest);
    const start = first + block * BLOCK;
    let candidates = blockCandidates(text, probes, start, FIRST_PROBES, PROBES);
    if (samples) candidates &= blockCandidates(text, probes, start, 0, FIRST_PROBES);
    else candidates &= masks[block];
    masks[block] = candidates;
    occupied ^= u32(candidates === 0) << block;
  }
  if (whole === BATCH_BLOCKS) return occupied;
  masks[whole] = tailCandidates(text, probes, first + whole * BLOCK, end);
  return occupied | (1 << whole);
}
