import { expect, test } from 'vitest';
import { whyNoSerialOrder } from '../src/apply/serial-order.js';

/** Tries every order. */
function someOrderWorks(state, history, after) {
  if (history.length === 0) return Object.is(state, after);
  return history.some(({ op, found, value }, i) => {
    if (found !== (state !== undefined)) return false;
    if (op === 'find' && found && !Object.is(value, state)) return false;
    const next = { find: state, insert: value, erase: undefined }[op];
    return someOrderWorks(next, history.toSpliced(i, 1), after);
  });
}

function* multisets(items, size) {
  if (size === 0) return yield [];
  for (const [i, item] of items.entries()) {
    for (const rest of multisets(items.slice(i), size - 1)) yield [item, ...rest];
  }
}

test('agrees with brute force on every history of up to six operations', () => {
  const values = [0, -0, NaN];
  const observations = [
    { op: 'find', found: false, value: 0 },
    ...values.map((value) => ({ op: 'find', found: true, value })),
    ...[false, true].flatMap((found) => [
      { op: 'erase', found, value: 0 },
      ...values.map((value) => ({ op: 'insert', found, value })),
    ]),
  ];
  const verdicts = { true: 0, false: 0 };
  for (let size = 0; size <= 6; size++) {
    for (const history of multisets(observations, size)) {
      for (const before of [undefined, 0]) {
        for (const after of [undefined, ...values]) {
          const expected = someOrderWorks(before, history, after);
          verdicts[`${expected}`]++;
          if ((whyNoSerialOrder(before, history, after) === undefined) !== expected) {
            expect({ before, history, after }).toBe(expected ? 'accepted' : 'refused');
          }
        }
      }
    }
  }
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(10_000);
});

test('accepts 30,000 operations on one key, and sees one wrong result among them', () => {
  const history = Array.from({ length: 10_000 }, (_, i) => [
    { op: 'erase', found: true, value: 0n },
    { op: 'find', found: true, value: BigInt(i) },
    { op: 'insert', found: false, value: BigInt(i) },
  ]).flat();
  expect(whyNoSerialOrder(-1n, history, 5n)).toBeUndefined();
  expect(whyNoSerialOrder(-1n, history, -1n)).toMatch(/last write/);
  expect(whyNoSerialOrder(-1n, history.with(1, { ...history[1], value: -2n }), 5n)).toMatch(
    /never held/,
  );
  expect(whyNoSerialOrder(-1n, history.with(2, { ...history[2], found: true }), 5n)).toMatch(
    /erased/,
  );
});
