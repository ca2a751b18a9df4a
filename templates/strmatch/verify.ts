/**
 * Makes any filter exact, in time linear in the text. A lane compares a candidate's head. For the
 * rest, the workgroup measures how far the text follows the repeated pattern, and that run settles
 * the later candidates in it without reading the text again.
 */
import {
  WORKGROUP_SIZE,
  atomicLoad,
  atomicMin,
  atomicStore,
  barrier,
  barrierAny,
  lowestBit,
  max,
  min,
  type Buffer,
  type u32,
} from '@warpsmith/codegen/kernel';
import { lowBits } from '../shared/bits.js';
import { NOWHERE } from './ledger.js';
import { IS_LONG, type Pattern } from './pattern.js';
import { wordAt, type Text } from './text.js';

export const HEAD_BYTES: u32 = 32;

/** The text follows the repeated pattern from `start`, until it differs at `end` or `reach` stops it. */
export interface Run {
  start: u32;
  end: u32;
  reach: u32;
}

/** For a workgroup whose starts are below `end`. */
export function noRun(pattern: Pattern, end: u32): Run {
  return { start: 0, end: 0, reach: end + pattern.length - 1 };
}

function headMatches(text: Text, pattern: Pattern, start: u32): boolean {
  const length = IS_LONG ? HEAD_BYTES : pattern.length;
  for (let at: u32 = 0; at < length; at += 4) {
    const differs = wordAt(text, start + at) ^ wordAt(pattern.text, at);
    if ((differs & lowBits((length - at) * 8)) !== 0) return false;
  }
  return true;
}

const MISS: u32 = 0;
const MATCH: u32 = 1;
const OPEN: u32 = 2;

/** What a run says of a start at or after its own. */
function judge(pattern: Pattern, run: Run, start: u32): u32 {
  if (start >= run.end) return OPEN;
  const known = run.end - start;
  const phase = (start - run.start) % pattern.period;
  if (phase === 0) return known >= pattern.length ? MATCH : MISS;
  // The shifted pattern can match only if it leaves the run exactly where the text does.
  const overlap = pattern.overlaps[phase];
  return overlap === known ? OPEN : MISS;
}

/** The first of four bytes that ends the run from `start`, given that no earlier byte does. */
function endAmong(text: Text, pattern: Pattern, start: u32, at: u32, reach: u32): u32 {
  if (at >= reach) return reach;
  let differs = wordAt(text, at);
  if (at - start < pattern.length) differs ^= wordAt(pattern.text, at - start);
  else differs ^= wordAt(text, at - pattern.period);
  return differs === 0 ? NOWHERE : min(reach, at + lowestBit(differs) / 8);
}

function leastOfLanes(cell: Buffer<u32>, lane: u32, own: u32): u32 {
  if (WORKGROUP_SIZE === 1) return own;
  if (lane === 0) atomicStore(cell, 0, NOWHERE);
  barrier();
  if (own !== NOWHERE) atomicMin(cell, 0, own);
  barrier();
  const least = atomicLoad(cell, 0);
  barrier();
  return least;
}

/** The run from an open start. It resumes at the last run's end, which never moves back. */
function runFrom(
  text: Text,
  pattern: Pattern,
  cell: Buffer<u32>,
  lane: u32,
  last: Run,
  start: u32,
): Run {
  let at = max(start, last.end) + lane * 4;
  let own = endAmong(text, pattern, start, at, last.reach);
  while (!barrierAny(own !== NOWHERE)) {
    at += WORKGROUP_SIZE * 4;
    own = endAmong(text, pattern, start, at, last.reach);
  }
  const end = leastOfLanes(cell, lane, own);
  return { start, end, reach: last.reach };
}

/** Of the starts `first + bit`, the matches. Every lane calls it, with starts past all earlier ones. */
export function verified(
  text: Text,
  pattern: Pattern,
  cell: Buffer<u32>,
  lane: u32,
  run: Run,
  first: u32,
  candidates: u32,
): u32 {
  if (!IS_LONG && pattern.proven) return candidates;
  let pending: u32 = 0;
  for (let rest = candidates; rest !== 0; rest &= rest - 1) {
    if (headMatches(text, pattern, first + lowestBit(rest))) pending |= 1 << lowestBit(rest);
  }
  if (!IS_LONG) return pending;
  let matches: u32 = 0;
  while (true) {
    for (; pending !== 0; pending &= pending - 1) {
      const verdict = judge(pattern, run, first + lowestBit(pending));
      if (verdict === OPEN) break;
      matches |= verdict << lowestBit(pending);
    }
    if (!barrierAny(pending !== 0)) break;
    // Each round settles at least the earliest open start.
    const start = leastOfLanes(cell, lane, pending === 0 ? NOWHERE : first + lowestBit(pending));
    const next = runFrom(text, pattern, cell, lane, run, start);
    run.start = next.start;
    run.end = next.end;
  }
  return matches;
}
