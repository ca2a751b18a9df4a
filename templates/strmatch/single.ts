/** Searches for one pattern: a filter proposes starts, and the verifier decides. */
import {
  WORKGROUP_SIZE,
  barrierAny,
  workgroupArray,
  type Buffer,
  type GroupIndex,
  type ItemIndex,
  type LocalIndex,
  type u32,
  type u64,
} from '@warpsmith/codegen/kernel';
import { markPattern, type Grams } from './grams.js';
import { closeCursor, openCursor, wasStaged, type Ledger } from './ledger.js';
import { MATRIX_WORDS, prepareMatrices } from './matrices.js';
import { FILTER, POSITIONS, type Pattern } from './pattern.js';
import { SKIM_WORDS } from './planes.js';
import { scanAcrossBlocks, scanBlock, type Prefixes } from './prefixes.js';
import { prepareModulus, prepareWindow } from './rolling.js';
import { skimShare, sweepShare } from './sweeps.js';
import { type Text } from './text.js';

export { MATRIX_WORDS } from './matrices.js';
export { LONGEST_GRAM } from './grams.js';
export { BLOCK } from './planes.js';
export { HEAD_BYTES } from './verify.js';
export { PROBES, PROBES_AT, TABLE_WORDS } from './pattern.js';

/** Bounds what a lane reads beyond its own starts. The device-wide scan has no such limit. */
export const LONGEST_PIECE: u32 = 64;

/** One item. `table` is the grams', as words. */
export function prepare(
  _item: ItemIndex,
  pattern: Pattern,
  grams: Grams,
  table: Buffer<u32>,
): void {
  if (FILTER === 'probes') markPattern(grams, pattern.text, 1, table);
  if (FILTER === 'window') prepareWindow(pattern);
  if (FILTER === 'modulus') prepareModulus(pattern);
  if (FILTER === 'deviceScan' || FILTER === 'tileScan') prepareMatrices(pattern);
}

export function scanBlocks(
  block: GroupIndex,
  lane: LocalIndex,
  text: Text,
  pattern: Pattern,
  prefixes: Prefixes,
): void {
  if (FILTER !== 'deviceScan') return;
  const lanes = workgroupArray<u32>(WORKGROUP_SIZE * MATRIX_WORDS);
  scanBlock(text, pattern, lanes, lane, prefixes, block);
}

/** One item, after `scanBlocks`. */
export function joinBlocks(_item: ItemIndex, prefixes: Prefixes): void {
  if (FILTER === 'deviceScan') scanAcrossBlocks(prefixes);
}

export function search(
  share: GroupIndex,
  lane: LocalIndex,
  text: Text,
  pattern: Pattern,
  grams: Grams,
  prefixes: Prefixes,
  ledger: Ledger,
): void {
  const sums = workgroupArray<u32>(WORKGROUP_SIZE);
  const cell = workgroupArray<u32>(1);
  const cursor = openCursor(ledger, share);
  if (barrierAny(wasStaged(ledger, cursor))) return;
  if (FILTER === 'probes') {
    const masks = workgroupArray<u64>(SKIM_WORDS);
    skimShare(text, pattern, grams, ledger, share, cursor, sums, cell, masks);
  } else {
    const lanes = workgroupArray<u32>(WORKGROUP_SIZE * MATRIX_WORDS);
    const ofTile = workgroupArray<u32>((WORKGROUP_SIZE + LONGEST_PIECE / POSITIONS) * MATRIX_WORDS);
    sweepShare(text, pattern, prefixes, ledger, share, cursor, lane, sums, cell, lanes, ofTile);
  }
  closeCursor(ledger, share, cursor, lane === 0);
}
