import { BTree } from '@warpsmith/btree';
import type { Device } from '@warpsmith/runtime';

export type Column = readonly (bigint | null)[];

/** Selects the rows whose `indexed` value is from `lo` to `hi`, and adds up their `summed` values. */
export interface Query {
  indexed: Column;
  summed: Column;
  lo: bigint;
  hi: bigint;
}

export interface Answer {
  /** By value, and then by row. */
  rows: number[];
  count: number;
  sum: bigint;
}

/** A row's number fills the low half of its key, so that rows can share a value. */
const keyOf = (value: bigint, row: number): bigint => (value << 32n) + BigInt(row);

export async function askTree({ indexed, summed, lo, hi }: Query, device: Device): Promise<Answer> {
  const rows = [...indexed.keys()].filter((row) => indexed[row] !== null);
  using index = await BTree.create({ key: 'i64', value: 'u32', fill: 1, device });
  await index.insert(
    rows.map((row) => keyOf(indexed[row]!, row)),
    rows,
  );

  const bounds = [[keyOf(lo, 0)], [keyOf(hi, 2 ** 32 - 1)]] as const;
  const column = BigInt64Array.from(summed, (value) => value ?? 0n);
  return {
    rows: [...(await index.range(...bounds)).values],
    count: (await index.count(...bounds))[0],
    sum: (await index.sum<'i64'>(...bounds, { column }))[0],
  };
}
