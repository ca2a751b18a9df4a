import type { Scalar } from '../elements.js';
import { show } from '../expectations.js';

/** One operation on a key, with its result. `value` is what an insert wrote or a find read. */
export interface Observed {
  readonly op: 'find' | 'insert' | 'erase';
  readonly found: boolean;
  readonly value: Scalar;
}

/** A key's value, or undefined while it is absent. */
export type KeyState = Scalar | undefined;

/**
 * Says why no serial order of one key's operations leads from `before` to `after` with these
 * results, or returns undefined if one does. Exact, and linear in the number of operations.
 *
 * In any order the key's life is a row of spells of presence. Each opens at the start or with an
 * insert that missed, and all but a last one close with an erase that hit. An insert that hit fits
 * in any spell, a miss in any gap, and a find that hit straight after the write of its value.
 */
export function whyNoSerialOrder(
  before: KeyState,
  history: readonly Observed[],
  after: KeyState,
): string | undefined {
  const having = (op: Observed['op'], found: boolean) =>
    history
      .filter((item) => item.op === op && item.found === found)
      .map(({ value }) => show(value));
  const [opens, overwrites, closes] = [
    having('insert', false),
    having('insert', true),
    having('erase', true).length,
  ];
  const initial = before === undefined ? [] : [show(before)];
  const spells = initial.length + opens.length;

  if (spells - closes !== (after === undefined ? 0 : 1)) {
    return `it appeared ${spells} times and was erased ${closes} times, yet ends ${after === undefined ? 'absent' : 'present'}`;
  }
  if (spells === 0 && overwrites.length > 0) return 'an insert found it, but it was never present';
  if (before !== undefined && closes === 0 && history.some(({ found }) => !found)) {
    return 'an operation missed it, but it was never absent';
  }

  const held = new Set([...initial, ...opens, ...overwrites]);
  const invented = having('find', true).find((value) => !held.has(value));
  if (invented !== undefined) return `a find read ${invented}, which it never held`;

  if (after === undefined) return undefined;
  // What opened the last spell can stay only if the overwrites have another spell to happen in.
  const lastOpeners = opens.length > 0 ? opens : initial;
  const lastWrites =
    overwrites.length === 0 || spells > 1 ? [...overwrites, ...lastOpeners] : overwrites;
  return lastWrites.includes(show(after))
    ? undefined
    : `it ends as ${show(after)}, which cannot be the last write`;
}
