import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { ArgumentError, DisposedError } from '@warpsmith/runtime';
import { describe, expect, test } from 'vitest';
import { column, scramble, sequence, tabulate } from '../elements.js';
import { expectColumn, expectFound, expectRejection } from '../expectations.js';
import { defaultTypes, type Fixture } from '../fixture.js';
import { insertNew, Model } from '../model.js';
import { runScript, type Vocabulary } from '../scripts.js';
import type { Table } from '../tables.js';
import type { KeyCalls } from './arguments.js';

/** Takes its module, class and device as JSON in its first argument. */
const collectingProgram = `
  const { from, name, kind, options } = JSON.parse(process.argv[1]);
  const library = await import(from);
  const table = await library[name].create({ device: await library.openDevice(kind, options) });
  await table.insert([1], [42]);
  for (let i = 0; i < 3; i++) {
    gc();
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  console.log(String((await table.find([1])).values));
  table.dispose();
  gc();`;

export function describeLifecycle<T extends Table>(
  { subject, target, create }: Fixture<T>,
  vocabulary: Vocabulary<T>,
  keyCalls: KeyCalls<T>,
): void {
  describe('lifecycle', () => {
    test('every call takes an empty batch, and an empty table', async () => {
      const all = Object.keys(vocabulary.actions).filter((action) => action !== 'clear');
      const steps = (actions: readonly string[], length: number) =>
        actions.map((action) => ({ action, batch: { length, spread: 50, seed: 0 } }));
      for (const action of [...all, 'clear']) {
        await runScript(await create(), vocabulary, steps([action], 9));
      }
      const script = [...steps(all, 0), ...steps(vocabulary.inserts, 20), ...steps(all, 0)];
      await runScript(await create(), vocabulary, script);

      const table = await create();
      await table.insert([], []);
      expectFound(await table.find([]), new Model(table).find(sequence(0)));
    });

    test('grows from empty through many sizes', async () => {
      const table = await create({ capacity: 0 });
      const model = new Model(table);
      const powers = tabulate(target.slow ? 13 : 16, (power) => 2 ** (power + 1));
      let size = 0;
      for (const length of powers.flatMap((power) => [power - 1, power, power + 1])) {
        await insertNew(
          table,
          model,
          column(
            'u32',
            tabulate(length, (i) => scramble(size + i)),
          ),
          sequence(length, size),
        );
        size += length;
        const probes = column('u32', [0, size >> 1, size - 1, size].map(scramble));
        expectFound(await table.find(probes), model.find(probes));
        expect(await table.size()).toBe(size);
      }
      await model.expectContents(table);
    });

    test('calls take effect in call order, though none is awaited and one fails', async () => {
      const table = await create();
      const many = sequence(20_000);
      const [, first, , , second, , third] = await Promise.all([
        table.insert(many, many),
        table.size(),
        expectRejection(() => table.insert([1], []), ArgumentError),
        table.clear(),
        table.size(),
        table.insert([1], [5]),
        table.find([1, 2]),
      ]);
      expect([first, second]).toEqual([20_000, 0]);
      expectColumn(third.values, column('u32', [5, 0]), 'values');
    });

    test('tables that share a device do not disturb each other, or earlier results', async () => {
      const tables = [await create(), await create(), await create()];
      const keys = sequence(3000);
      const values = (t: number) => sequence(3000, 10_000 * t);
      const writes = tables.map((table, t) => table.insert(keys, values(t)));
      const [results] = await Promise.all([
        Promise.all(tables.map((table) => table.find(keys))),
        ...writes,
      ]);
      await tables[0].find(sequence(3000, 5000));
      results.forEach((result, t) =>
        expectColumn(result.values, values(t), `values of table ${t}`),
      );
    });

    test('dispose lets earlier calls finish and refuses later ones', async () => {
      for (const method of ['dispose', Symbol.dispose] as const) {
        const table = await create();
        const keys = sequence(5000);
        const earlier = Promise.all([table.insert(keys, keys), table.find(keys)]);
        table[method]();
        table[method]();
        expectFound((await earlier)[1], new Model(defaultTypes).upsert(keys, keys).find(keys));

        const calls = [
          () => table.insert([1], [1]),
          () => table.insert([], []),
          () => table.size(),
          () => table.clear(),
          () => table.entries(),
          () => table.stats(),
          ...(table.flush ? [table.flush.bind(table)] : []),
          ...keyCalls.map((call) => () => call(table, [1])),
        ];
        for (const call of calls) await expectRejection(call, DisposedError, /dispose/i);
      }
    });

    if (!target.thorough) return;
    test('node-webgpu#18: a script survives garbage collection and exits by itself', async () => {
      const input = JSON.stringify({
        ...subject.exported,
        kind: target.kind,
        options: target.options,
      });
      const args = ['--expose-gc', '--input-type=module', '--eval', collectingProgram, input];
      const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 60_000 });
      expect(stdout).toBe('42\n');
    });
  });
}
