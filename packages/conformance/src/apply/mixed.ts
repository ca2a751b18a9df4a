import { expect } from 'vitest';
import {
  column,
  isWide,
  randomWords,
  scramble,
  tabulate,
  valueColumn,
  type Column,
  type Scalar,
  type ValueType,
} from '../elements.js';
import { Model } from '../model.js';
import { expand, type Batch } from '../properties.js';
import type { ApplyTable, Found } from '../tables.js';
import { whyNoSerialOrder, type Observed } from './serial-order.js';

export const [FIND, INSERT, ERASE] = [0, 1, 2];
const opNames = ['find', 'insert', 'erase'] as const;

export interface MixedBatch {
  readonly batch: Batch;
  /** How often each operation is drawn, by its code. */
  readonly shares: readonly number[];
}

/** Distinct for each serial number, in both words too, so that a stale or torn value shows. */
function distinctValue(type: ValueType, serial: number): Scalar {
  if (type === 'f32') return serial;
  const word = serial === 1 ? 0xffffffff : scramble(serial);
  return isWide(type) ? (BigInt(word) << 32n) | BigInt(word) : word;
}

function histories(
  ops: Column,
  keys: Column,
  written: Column | undefined,
  result: Found,
): Map<Scalar, Observed[]> {
  expect(result.found).toBeInstanceOf(Uint8Array);
  expect(result.values?.constructor).toBe(written?.constructor);
  expect([result.found.length, (result.values ?? keys).length]).toEqual([keys.length, keys.length]);
  const byKey = new Map<Scalar, Observed[]>();
  keys.forEach((key, i) => {
    const op = opNames[Number(ops[i])];
    const found = result.found[i] === 1;
    const read = result.values?.[i] ?? 0;
    if (result.found[i] > 1) expect.fail(`found[${i}] is ${result.found[i]}`);
    if (!(op === 'find' && found) && Number(read) !== 0)
      expect.fail(`values[${i}] is ${read}, not 0`);
    if (!byKey.has(key)) byKey.set(key, []);
    byKey.get(key)!.push({ op, found, value: op === 'insert' ? (written?.[i] ?? 0) : read });
  });
  return byKey;
}

/** Applies each batch, and checks its results and all that the table then holds. */
export async function runMixed(table: ApplyTable, rounds: readonly MixedBatch[]): Promise<void> {
  const model = new Model(table);
  let serial = 0;
  for (const { batch, shares } of rounds) {
    const { keys } = expand(table, batch);
    const next = randomWords(~batch.seed);
    const urn = shares.flatMap((share, op) => tabulate(share, () => op));
    const ops = column(
      'u8',
      tabulate(keys.length, () => urn[next() % urn.length]),
    );
    const values = valueColumn(
      table.value,
      tabulate(keys.length, () => distinctValue(table.value, serial++)),
    );
    const byKey = histories(ops, keys, values, await table.apply(ops, keys, values));

    const touched = column(table.key, [...byKey.keys()]);
    const now = await table.find(touched);
    const kept: [key: Scalar, value: Scalar][] = [];
    touched.forEach((key, i) => {
      const after = now.found[i] ? (now.values?.[i] ?? 0) : undefined;
      const fault = whyNoSerialOrder(model.valuesOf(key)[0], byKey.get(key)!, after);
      if (fault) expect.fail(`No serial order explains key ${key}: ${fault}`);
      if (after !== undefined) kept.push([key, after]);
    });
    model.erase(touched);
    model.upsert(
      column(
        table.key,
        kept.map(([key]) => key),
      ),
      valueColumn(
        table.value,
        kept.map(([, value]) => value),
      ),
    );
    await model.expectContents(table);
  }
}
