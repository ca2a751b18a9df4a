import { OutOfMemoryError, type Device } from '@warpsmith/runtime';
import { backendOf } from '@warpsmith/runtime/structure';
import { describe, expect, test, vi } from 'vitest';
import { column, scramble, sequence, tabulate, type Column } from '../elements.js';
import { describeSubject, type Variant } from '../fixture.js';
import { Model } from '../model.js';
import type { Options, Subject, Table } from '../tables.js';

const STORED = 150;
const ADDED = 700;

/** Emulated devices of one kind run the same driver code, so one of them is enough. */
const onEachDriverPath: Variant['on'] = ({ slow, thorough }) => thorough || !slow;

const keysFrom = (first: number, length: number, distinct = length): Column =>
  column(
    'u32',
    tabulate(length, (i) => scramble(first + (i % distinct))),
  );

/** Runs `call` while the device refuses its `nth` request for memory, and perhaps all later ones. */
async function starve(
  device: Device,
  nth: number,
  forGood: boolean,
  call: () => Promise<unknown>,
): Promise<{ reached: boolean; failed: boolean }> {
  const backend = backendOf(device);
  let requests = 0;
  const spies = (['allocate', 'resize'] as const).map((method) => {
    const real = backend[method].bind(backend) as (...args: unknown[]) => Promise<never>;
    return vi.spyOn(backend, method).mockImplementation((...args: unknown[]) => {
      const refused = forGood ? ++requests >= nth : ++requests === nth;
      return refused ? Promise.reject(new OutOfMemoryError('injected')) : real(...args);
    });
  });
  try {
    await call();
    return { reached: requests >= nth, failed: false };
  } catch (error) {
    expect(error).toBeInstanceOf(OutOfMemoryError);
    return { reached: true, failed: true };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

/** A write that makes the table grow, and what it does to the model. */
export interface GrowingWrite<T extends Table> {
  readonly name: string;
  readonly options?: Options;
  write(table: T, keys: Column, values: Column): Promise<unknown>;
  record(model: Model, keys: Column, values: Column): void;
  /** For a write whose result with repeated keys is not fixed. */
  readonly distinctKeys?: boolean;
}

/** Whichever allocation fails, the write takes full effect or none, and can then be repeated. */
export function allocationFailureSuite<T extends Table>(
  subject: Subject<T>,
  writes: readonly GrowingWrite<T>[],
  on = onEachDriverPath,
): void {
  describe('allocation failure', () => {
    describeSubject(
      subject,
      ({ create, device }) => {
        test.for(writes)('at each point of $name leaves the contents whole', async (growing) => {
          // The batch overwrites half of what is stored, so a partial write would show.
          const keys = keysFrom(STORED / 2, ADDED, growing.distinctKeys ? ADDED : ADDED - 100);
          const values = sequence(ADDED, 1000);
          let failures = 0;
          for (let nth = 1, reached = true; reached; nth++) {
            const table = await create(growing.options);
            const model = new Model(table).append(keysFrom(0, STORED), sequence(STORED));
            await table.insert(keysFrom(0, STORED), sequence(STORED));
            const before = (await table.stats()).bytes;

            const write = (): Promise<unknown> => growing.write(table, keys, values);
            const outcome = await starve(device(), nth, nth % 2 === 0, write);
            if (outcome.failed) {
              failures++;
              await model.expectContents(table);
              await write();
            }
            growing.record(model, keys, values);
            await model.expectContents(table);
            expect((await table.stats()).bytes, 'the table grew').toBeGreaterThan(before);
            table.dispose();
            reached = outcome.reached;
          }
          expect(failures).toBeGreaterThanOrEqual(2);
        });
      },
      { options: {}, on },
    );
  });
}
