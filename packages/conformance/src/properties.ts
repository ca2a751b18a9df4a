import fc from 'fast-check';
import { expect } from 'vitest';
import { exhaustive, type TestDevice } from './devices.js';
import {
  column,
  keyAt,
  randomValue,
  randomWords,
  scramble,
  tabulate,
  valueColumn,
  type Column,
  type Types,
} from './elements.js';

function readSeed(text = '1'): number {
  if (text === 'random') return Math.floor(Math.random() * 2 ** 31);
  if (/^\d{1,10}$/.test(text)) return Number(text);
  throw new Error(
    `WARPSMITH_SEED is "${text}"; give a whole number of up to ten digits, or "random"`,
  );
}

const runSeed = readSeed(process.env.WARPSMITH_SEED || undefined);

/** Differs from test to test, so that a few runs each add up to many different cases. */
export function testSeed(): number {
  const name = expect.getState().currentTestName ?? '';
  return [...name].reduce((seed, letter) => scramble(seed + letter.charCodeAt(0)), runSeed);
}

export async function checkProperty<T>(
  target: TestDevice,
  cases: fc.Arbitrary<T>,
  check: (example: T) => Promise<void>,
): Promise<void> {
  const details = await fc.check(fc.asyncProperty(cases, check), {
    seed: testSeed(),
    numRuns: (target.slow ? 2 : 8) * (exhaustive ? 2 : 1),
    // Shrinking stops in time to report its smallest case before the test times out.
    interruptAfterTimeLimit: 120_000,
    markInterruptAsFailure: true,
  });
  if (!details.failed) return;
  const report = `${details.errorInstance}\n${fc.defaultReportMessage(details)}`;
  throw new Error(`${report}\nReplay with WARPSMITH_SEED=${runSeed}`, {
    cause: details.errorInstance,
  });
}

/** A batch in brief: `length` draws from the first `spread` keys. A small spread repeats keys. */
export interface Batch {
  readonly length: number;
  readonly spread: number;
  readonly seed: number;
}

export function batches(maxBatch = 2500): fc.Arbitrary<Batch> {
  const upTo = (min: number, max: number) => fc.noBias(fc.integer({ min, max }));
  return fc.record(
    {
      length: fc.oneof(upTo(0, 8), upTo(0, Math.min(300, maxBatch)), upTo(0, maxBatch)),
      spread: fc.oneof(upTo(1, 8), upTo(1, 100), upTo(1, 2 * maxBatch)),
      seed: fc.nat(),
    },
    { noNullPrototype: true },
  );
}

export function expand(
  { key, value }: Types,
  { length, spread, seed }: Batch,
): { keys: Column; values?: Column } {
  const next = randomWords(seed);
  const keys = tabulate(length, () => keyAt(key, next() % spread));
  const values = tabulate(length, () => randomValue(value, next));
  return { keys: column(key, keys), values: valueColumn(value, values) };
}
