import {
  ArgumentError,
  CapacityError,
  DeviceLimitError,
  OutOfMemoryError,
} from '@warpsmith/runtime';
import { describe, test } from 'vitest';
import { sequence } from '../elements.js';
import { expectFound, unlessRefused } from '../expectations.js';
import type { Fixture } from '../fixture.js';
import { insertNew, Model } from '../model.js';
import type { Table } from '../tables.js';

const MAX_WORKGROUPS = 65_535;
const MAX_BINDING_BYTES = 2 ** 27;
const sizeLimits = /maxStorageBufferBindingSize|maxBufferSize/;

/** The least batch that one row of workgroups cannot cover. */
export const pastOneRow = ({ subject }: Fixture<Table>): number =>
  MAX_WORKGROUPS * subject.itemsPerWorkgroup + 1;

/** `length` items, all 0 but the last. */
export function lastOnly(length: number, item: number): Uint32Array {
  return new Uint32Array(length).fill(item, -1);
}

export const lastFlag = (length: number): Uint8Array => new Uint8Array(length).fill(1, -1);

export function describeLimits(fixture: Fixture<Table>): void {
  const { subject, target, create } = fixture;

  describe('limits', () => {
    test('cuCollections#576: a capacity past 2^31 works or is cleanly refused', async () => {
      // Only a fixed size or a small device limit makes it safe to ask for this much.
      const options = target.defaultLimits ? {} : subject.fixed.options;
      for (const capacity of [2 ** 24 + 1, 2 ** 31 + 1, 2 ** 32, 2 ** 53 - 1]) {
        const refusals = [ArgumentError, CapacityError, DeviceLimitError, OutOfMemoryError];
        const made = await unlessRefused(create({ ...options, capacity }), refusals);
        if (!made) continue;
        const model = new Model(made.result);
        await insertNew(made.result, model, sequence(50), sequence(50, 7));
        expectFound(await made.result.find(sequence(60)), model.find(sequence(60)));
      }
    });

    if (!target.defaultLimits) return;

    test('playcanvas/engine#8841: a find past 65,535 workgroups reaches its last key', async () => {
      const table = await create();
      await table.insert([7], [70]);
      const length = pastOneRow(fixture);
      expectFound(await table.find(lastOnly(length, 7)), {
        found: lastFlag(length),
        values: lastOnly(length, 70),
      });
    });

    test('wgpu#6221: a batch past the binding limit is right, or the limit is named', async () => {
      const table = await create();
      const model = new Model(table);
      await insertNew(table, model, sequence(1, 7), sequence(1, 70));
      const length = MAX_BINDING_BYTES / 4 + 1;
      const done = await unlessRefused(
        table.find(lastOnly(length, 7)),
        [DeviceLimitError],
        sizeLimits,
      );
      if (done) expectFound(done.result, { found: lastFlag(length), values: lastOnly(length, 70) });
      await model.expectContents(table);
    });
  });
}
