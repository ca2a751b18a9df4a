/** Searches for many patterns in one pass: grams propose starts, and an automaton decides. */
import {
  WORKGROUP_SIZE,
  lowestBit,
  min,
  type Buffer,
  type GroupIndex,
  type ItemIndex,
  type LocalIndex,
  type u32,
} from '@warpsmith/codegen/kernel';
import { lowBits } from '../shared/bits.js';
import {
  childOf,
  depthOf,
  fallbackOf,
  firstOutputOf,
  nextState,
  type Automaton,
} from './automaton.js';
import { gramCandidates, markPattern, type Grams } from './grams.js';
import { closeCursor, openCursor, startOf, wasStaged, type Cursor, type Ledger } from './ledger.js';
import { byteAt, type Text } from './text.js';

export { STATE_WORDS } from './automaton.js';
export { LONGEST_GRAM, LONGEST_STRIDE } from './grams.js';

/** An item for each pattern, of which `heads` has the first `headBytes`. `table` is the grams', as words. */
export function markGrams(
  index: ItemIndex,
  grams: Grams,
  heads: Text,
  headBytes: u32,
  table: Buffer<u32>,
): void {
  markPattern(grams, heads, index * headBytes, table);
}

/** An item for each byte. A fallback is an earlier state, so this item has already filled its entry. */
export function fillRows(byte: ItemIndex, automaton: Automaton): void {
  for (let state: u32 = 0; state < automaton.rowCount; state++) {
    let next = childOf(automaton, state, byte);
    if (next === 0 && state !== 0) next = automaton.rows[fallbackOf(automaton, state) * 256 + byte];
    automaton.rows[state * 256 + byte] = next;
  }
}

/** The automaton is in `state` after the bytes before `at`. */
interface Walk {
  at: u32;
  state: u32;
}

/** Records the patterns that end here and start below `end`, as an id and then an offset. */
function recordOutputs(
  automaton: Automaton,
  walk: Walk,
  end: u32,
  ledger: Ledger,
  cursor: Cursor,
): void {
  let output = firstOutputOf(automaton, walk.state);
  for (; output !== 0; output = automaton.outputs[output * 2 - 1]) {
    const start = walk.at - automaton.outputs[output * 2 - 2];
    // Longer patterns come first.
    if (start >= end) break;
    cursor.earliest = min(cursor.earliest, start);
    cursor.found += 1;
    if (cursor.place < cursor.limit) {
      ledger.hits[cursor.place * 2] = output - 1;
      ledger.hits[cursor.place * 2 + 1] = start;
      cursor.place++;
    }
  }
}

/** Each lane takes whole shares. */
export function search(
  group: GroupIndex,
  lane: LocalIndex,
  groups: u32,
  text: Text,
  grams: Grams,
  automaton: Automaton,
  ledger: Ledger,
): void {
  const lanes = groups * WORKGROUP_SIZE;
  for (let share = group * WORKGROUP_SIZE + lane; share < ledger.shares.count; share += lanes) {
    const cursor = openCursor(ledger, share);
    const end = wasStaged(ledger, cursor) ? 0 : startOf(ledger.shares, share + 1);
    const walk: Walk = { at: 0, state: 0 };
    for (let first = startOf(ledger.shares, share); first < end; first += 32) {
      let rest = gramCandidates(grams, text, first) & lowBits(end - first);
      for (; rest !== 0; rest &= rest - 1) {
        const start = first + lowestBit(rest);
        // The walk only moves on, and skips only once no earlier start can still match.
        if (start >= walk.at) {
          walk.at = start;
          walk.state = 0;
        }
        while (walk.at < text.length && walk.at - depthOf(automaton, walk.state) <= start) {
          walk.state = nextState(automaton, walk.state, byteAt(text, walk.at));
          walk.at++;
          recordOutputs(automaton, walk, end, ledger, cursor);
        }
      }
    }
    closeCursor(ledger, share, cursor, true);
  }
}
