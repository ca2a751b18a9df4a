/** Takes one share's starts through the filter and the verifier, and records the matches in order. */
import {
  WORKGROUP_SIZE,
  barrier,
  barrierAny,
  lowestBit,
  min,
  popcount,
  u32,
  u64,
  type Buffer,
} from '@warpsmith/codegen/kernel';
import { lowBits } from '../shared/bits.js';
import { scanLanes } from '../shared/scan.js';
import { type Grams } from './grams.js';
import { startOf, type Cursor, type Ledger } from './ledger.js';
import { matrixCandidates, tileCandidates } from './matrices.js';
import { FILTER, POSITIONS, probesOf, type Pattern } from './pattern.js';
import { BATCH_BLOCKS, BLOCK } from './planes.js';
import { prefixAt, type Prefixes } from './prefixes.js';
import { skimBatch } from './probes.js';
import { modulusCandidates, windowCandidates } from './rolling.js';
import { type Text } from './text.js';
import { noRun, verified } from './verify.js';

/** Records the starts `first + bit` of all lanes, in order. */
function record(
  ledger: Ledger,
  cursor: Cursor,
  sums: Buffer<u32>,
  lane: u32,
  first: u32,
  matches: u32,
): void {
  if (!barrierAny(matches !== 0)) return;
  if (matches !== 0) cursor.earliest = min(cursor.earliest, first + lowestBit(matches));
  scanLanes(sums, lane, popcount(matches));
  let place = cursor.place + sums[lane] - popcount(matches);
  const total = sums[WORKGROUP_SIZE - 1];
  for (let rest = matches; rest !== 0 && place < cursor.limit; rest &= rest - 1) {
    ledger.hits[place] = first + lowestBit(rest);
    place++;
  }
  cursor.place += total;
  cursor.found += u64(total);
  barrier();
}

/** On the CPU, where the workgroup is lane 0. */
export function skimShare(
  text: Text,
  pattern: Pattern,
  grams: Grams,
  ledger: Ledger,
  share: u32,
  cursor: Cursor,
  sums: Buffer<u32>,
  cell: Buffer<u32>,
  masks: Buffer<u64>,
): void {
  const end = startOf(ledger.shares, share + 1);
  const run = noRun(pattern, end);
  const probes = probesOf(text, pattern);
  for (let batch = startOf(ledger.shares, share); batch < end; batch += BATCH_BLOCKS * BLOCK) {
    let occupied = skimBatch(text, pattern, probes, grams, batch, end, masks);
    for (; occupied !== 0; occupied &= occupied - 1) {
      let first = batch + lowestBit(occupied) * BLOCK;
      // Skipping an empty half without a branch makes this one round for most blocks.
      for (let rest = masks[lowestBit(occupied)]; rest !== 0; rest >>>= 32) {
        const skipped = u32(u32(rest) === 0) * 32;
        rest >>>= skipped;
        first += skipped;
        const matches = verified(text, pattern, cell, 0, run, first, u32(rest));
        record(ledger, cursor, sums, 0, first, matches);
        first += 32;
      }
    }
  }
}

/** For the filters in which a lane works alone. */
function candidatesAt(text: Text, pattern: Pattern, prefixes: Prefixes, first: u32): u32 {
  if (FILTER === 'window') return windowCandidates(text, pattern, first);
  if (FILTER === 'modulus') return modulusCandidates(text, pattern, first);
  const through = prefixAt(text, pattern, prefixes, first + pattern.pieceLength);
  return matrixCandidates(text, pattern, first, prefixAt(text, pattern, prefixes, first), through);
}

/** A tile at a time, of which each lane takes POSITIONS starts. */
export function sweepShare(
  text: Text,
  pattern: Pattern,
  prefixes: Prefixes,
  ledger: Ledger,
  share: u32,
  cursor: Cursor,
  lane: u32,
  sums: Buffer<u32>,
  cell: Buffer<u32>,
  lanes: Buffer<u32>,
  ofTile: Buffer<u32>,
): void {
  const end = startOf(ledger.shares, share + 1);
  const run = noRun(pattern, end);
  for (let tile = startOf(ledger.shares, share); tile < end; tile += WORKGROUP_SIZE * POSITIONS) {
    const first = tile + lane * POSITIONS;
    let candidates: u32 = 0;
    if (FILTER === 'tileScan')
      candidates = tileCandidates(text, pattern, lanes, lane, tile, ofTile);
    else if (first < end) candidates = candidatesAt(text, pattern, prefixes, first);
    candidates &= lowBits(end - min(end, first));
    const matches = verified(text, pattern, cell, lane, run, first, candidates);
    record(ledger, cursor, sums, lane, first, matches);
  }
}
