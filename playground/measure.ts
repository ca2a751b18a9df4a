/** Times a generated table on arrays that are already on the device, and checks its answers. */
import type { Device, ElementType } from '@warpsmith/runtime';
import { fromPlainArray } from '@warpsmith/runtime/structure';

export interface Rate {
  readonly call: 'insert' | 'find';
  readonly keys: number;
  readonly millionsASecond: number;
}

interface Table {
  readonly key: ElementType;
  readonly value: ElementType | 'none';
  readonly keyLength: number;
  readonly valueLength: number;
  insert(keys: unknown, values: unknown): Promise<void>;
  find(keys: unknown, options: { out: object }): Promise<unknown>;
  size(): Promise<number>;
  dispose(): void;
}

export type Create = (options: { device: Device }) => Promise<Table>;

const ROUNDS = 3;
const LARGEST_BATCH = 2 ** 22;
/** No larger batch follows one that took this long. */
const PATIENCE_MS = 1500;

const column = (type: ElementType, length: number, at: (i: number) => number) =>
  fromPlainArray(
    'data',
    type,
    Array.from({ length }, (_, i) => at(i)),
  );

async function timeOnce(
  create: Create,
  device: Device,
  count: number,
): Promise<Record<Rate['call'], number>> {
  const table = await create({ device });
  const held: { dispose(): void }[] = [table];
  try {
    const { key, value, keyLength, valueLength } = table;
    // An odd multiplier keeps the keys distinct.
    const keys = await device.upload(
      column(key, count * keyLength, (i) => Math.imul(i, 0x9e3779b1) & 0x7fffffff),
    );
    const stored =
      value === 'none' ? undefined : column(value, count * valueLength, (i) => i % 2 ** 24);
    const values = stored && (await device.upload(stored));
    const out = {
      found: await device.array('u8', count),
      values: values && (await device.array(values.type, values.length)),
    };
    held.push(...[keys, values, out.found, out.values].filter((array) => array !== undefined));
    const time = async (call: () => Promise<unknown>): Promise<number> => {
      await device.gpuDevice?.queue.onSubmittedWorkDone();
      const start = performance.now();
      await call();
      await device.gpuDevice?.queue.onSubmittedWorkDone();
      return performance.now() - start;
    };
    const times = {
      insert: await time(() => table.insert(keys, values)),
      find: await time(() => table.find(keys, { out })),
    };
    const got = (await out.values?.read()) ?? [];
    const isRight =
      !(await out.found.read()).includes(0) && [...got].every((item, i) => item === stored?.[i]);
    if (!isRight || (await table.size()) !== count)
      throw new Error(`The table gave wrong answers for ${count} keys.`);
    return times;
  } finally {
    for (const resource of held) resource.dispose();
  }
}

/** Yields the median rates of ever larger batches. */
export async function* measure(create: Create, device: Device): AsyncGenerator<Rate[]> {
  await timeOnce(create, device, 2 ** 10);
  for (let keys = 2 ** 10; keys <= LARGEST_BATCH; keys *= 4) {
    const rounds: Record<Rate['call'], number>[] = [];
    for (let round = 0; round < ROUNDS; round++) rounds.push(await timeOnce(create, device, keys));
    const median = (call: Rate['call']): number =>
      rounds.map((times) => times[call]).sort((a, b) => a - b)[ROUNDS >> 1];
    // Browsers round their clocks to a tenth of a millisecond.
    yield (['insert', 'find'] as const).map((call) => ({
      call,
      keys,
      millionsASecond: keys / Math.max(0.1, median(call)) / 1000,
    }));
    if (median('insert') * ROUNDS * (device.software ? 10 : 1) > PATIENCE_MS && keys > 2 ** 12)
      return;
  }
}
