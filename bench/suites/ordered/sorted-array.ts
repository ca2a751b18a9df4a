/** The LSM paper's baseline: the LSM's own sort and merge, with each batch merged into all the rest. */
import { open } from '@warpsmith/maps';
import { Sorter } from '@warpsmith/maps/driver/sorted';
import type { Columns } from '@warpsmith/multisplit/driver/columns';
import { mergeUnchecked, type Side } from '@warpsmith/multisplit/driver/merge';
import { fixedLength } from '@warpsmith/multisplit/driver/pass';
import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Device } from '@warpsmith/runtime';
import { backendOf, type Backend, type Memory } from '@warpsmith/runtime/structure';
import { checkArray } from '../../harness/check.js';
import type { Contender } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';
import type { Dataset } from '../hash/data.js';
import { sortedPairs } from './data.js';

/** Every device has these, though drivers have no use for them. */
type Transfers = Record<
  'read' | 'write',
  (memory: Memory, array: ArrayBufferView) => Promise<void>
>;

const COLUMNS = ['keys', 'values'] as const;

const sideOf = ({ keys, values }: Columns, limit: number): Side => ({
  keys: { memory: keys, element: 'u32' },
  values: { memory: values, element: 'u32' },
  limit,
});

/** Its two arrays, and the batches, are on the device before the clock starts. */
export function mergingIntoOneArray(
  device: Device,
  dataset: () => Dataset,
  batch: number,
): Contender {
  return {
    name: 'sorted array',
    async prepare(scope) {
      const data = scope.share(dataset);
      const expected = sortedPairs(data);
      const backend = backendOf(device) as Backend & Transfers;
      const { catalog } = await open('sorted array', {}, {}, { device });
      const sorter = new Sorter(backend, catalog, 'u32', 'u32');
      const owned = new Scratch(backend);
      scope.own({ dispose: () => owned.free() });
      const upload = async (at: number, length: number): Promise<Columns> => {
        const columns = { keys: await owned.words(length), values: await owned.words(length) };
        for (const name of COLUMNS)
          await backend.write(columns[name], data[name].subarray(at, at + length));
        return columns;
      };
      let [held, spare] = [await upload(0, data.distinct), await upload(0, data.distinct)];
      const batches: Columns[] = [];
      for (let at = 0; at < data.distinct; at += batch) batches.push(await upload(at, batch));

      return async () => {
        const { seconds } = await timed(async () => {
          for (const [i, columns] of batches.entries()) {
            const scratch = new Scratch(backend);
            const sorted = await sorter.sortDistinct(scratch, { ...columns, length: batch }, 1, 0);
            const job = { backend, catalog, scratch, length: fixedLength(batch, sorted.keys) };
            await mergeUnchecked(job, sideOf(sorted, batch), sideOf(held, i * batch), 0, 0, spare);
            [held, spare] = [spare, held];
            scratch.free();
          }
        });
        const result = new Uint32Array(data.distinct);
        for (const name of COLUMNS) {
          await backend.read(held[name], result);
          checkArray(name, result, expected[name]);
        }
        return { seconds };
      };
    },
  };
}
