import { BucketList } from '@warpsmith/flathash';
import type { Device } from '@warpsmith/runtime';

type Column = readonly (bigint | null)[];

export interface Join {
  count: number;
  /** The left and the right row of the first pairs, in the order of a nested loop. */
  pairs: [number, number][];
}

/** As in SQL, a null joins nothing. */
function withoutNulls(column: Column): { rows: number[]; keys: bigint[] } {
  const rows = column.flatMap((key, row) => (key === null ? [] : [row]));
  return { rows, keys: rows.map((row) => column[row]!) };
}

/** Builds on the right column, and probes with the left. Either may repeat its keys. */
export async function innerJoin(
  left: Column,
  right: Column,
  top: number,
  device: Device,
): Promise<Join> {
  const [probe, build] = [withoutNulls(left), withoutNulls(right)];
  using index = await BucketList.create({ key: 'i64', value: 'u32', device });
  await index.insert(build.keys, build.rows);
  const counts = await index.count(probe.keys);

  // Only the probes that reach the first pairs are listed, since a join can be very large.
  let needed = 0;
  for (let listed = 0; listed < top && needed < counts.length; needed++) listed += counts[needed];
  const { offsets, values } = await index.findAll(probe.keys.slice(0, needed));
  const pairs = probe.rows
    .slice(0, needed)
    .flatMap((row, i) =>
      Array.from(
        values.subarray(offsets[i], Math.min(offsets[i + 1], top)),
        (match): [number, number] => [row, match],
      ),
    );
  return { count: counts.reduce((sum, count) => sum + count, 0), pairs };
}
