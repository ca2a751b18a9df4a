import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Types } from './elements.js';
import { expectColumn, expectFound } from './expectations.js';
import type { Fixture } from './fixture.js';
import { Model } from './model.js';
import { batches, checkProperty, expand, type Batch } from './properties.js';
import type { Table } from './tables.js';

/**
 * Makes one call on the table and checks its result. It calls the table, and reads or changes the
 * model, before its first `await`: a script may start the next step without waiting.
 */
export type Action<T> = (table: T, model: Model, batch: ReturnType<typeof expand>) => Promise<void>;

export interface Step {
  readonly action: string;
  readonly batch: Batch;
}

export interface Vocabulary<T> {
  readonly actions: Readonly<Record<string, Action<T>>>;
  /** The actions that add and remove pairs. Random scripts favour them. */
  readonly inserts: readonly string[];
  readonly erases: readonly string[];
}

export const commonActions: Record<string, Action<Table>> = {
  async find(table, model, { keys }) {
    const expected = model.find(keys);
    expectFound(await table.find(keys), expected);
  },
  async contains(table, model, { keys }) {
    const { found } = model.find(keys);
    expectColumn(await table.contains(keys), found, 'contains');
  },
  async size(table, model) {
    const size = model.size();
    expect(await table.size(), 'size').toBe(size);
  },
  async entries(table, model) {
    const now = model.copy();
    now.expectEntries(await table.entries());
  },
  async flush(table) {
    await table.flush?.();
  },
  async clear(table, model) {
    model.clear();
    await table.clear();
  },
};

export async function runScript<T extends Table>(
  table: T,
  { actions }: Vocabulary<T>,
  steps: readonly Step[],
  awaited = true,
): Promise<void> {
  const model = new Model({ key: table.key, value: table.value });
  const started: Promise<void>[] = [];
  for (const { action, batch } of steps) {
    const step = actions[action](table, model, expand(table, batch));
    if (awaited) await step;
    else started.push(step);
  }
  await Promise.all(started);
  await model.expectContents(table);
}

/** Every write and every read, so that no kernel depends on luck to be run. */
export function tour<T>({ actions, inserts, erases }: Vocabulary<T>, length: number): Step[] {
  const reads = Object.keys(actions).filter(
    (name) => ![...inserts, ...erases, 'clear'].includes(name),
  );
  const names = [
    ...inserts,
    ...erases.flatMap((erase) => [erase, inserts[0], erase]),
    ...reads,
    inserts[0],
  ];
  return names.map((action, seed) => ({ action, batch: { length, spread: 2 * length, seed } }));
}

export function testScripts<T extends Table>(
  { target, create }: Fixture<T>,
  vocabulary: Vocabulary<T>,
  types: Types,
  maxBatch?: number,
): void {
  test('every call in turn matches the model', async () => {
    const table = await create(types);
    expect({ key: table.key, value: table.value }).toEqual(types);
    await runScript(table, vocabulary, tour(vocabulary, maxBatch ?? 700));
  });

  test('random calls, awaited or not, match the model', async () => {
    const { actions, inserts, erases } = vocabulary;
    const action = fc.noBias(
      fc.oneof(
        { weight: 3, arbitrary: fc.constantFrom(...inserts) },
        { weight: 2, arbitrary: fc.constantFrom(...erases) },
        { weight: 4, arbitrary: fc.constantFrom(...Object.keys(actions)) },
      ),
    );
    const step = fc.record({ action, batch: batches(maxBatch) }, { noNullPrototype: true });
    const steps = fc.noBias(fc.array(step, { minLength: 1, maxLength: 24, size: 'max' }));
    await checkProperty(target, fc.tuple(steps, fc.boolean()), async ([script, awaited]) => {
      using table = await create(types);
      await runScript(table, vocabulary, script, awaited);
    });
  });
}

/** Batches large enough to be split among threads and workgroups, and to grow a table at once. */
export function testLargeBatches<T extends Table>(
  { target, create }: Fixture<T>,
  vocabulary: Vocabulary<T>,
  types: Types,
): void {
  test('large batches with repeats match the model', async () => {
    const length = target.slow ? 10_000 : 70_000;
    const { inserts, erases } = vocabulary;
    const names = [inserts[0], ...erases, ...inserts.slice(0, 3).reverse(), 'find'];
    const steps = names.map((action, seed) => ({
      action,
      batch: { length, spread: length, seed },
    }));
    await runScript(await create(types), vocabulary, steps, false);
  });
}
