import { merge, sort } from '@warpsmith/multisplit';
import type { Device } from '@warpsmith/runtime';
import { checkArray, checkEqual } from '../../harness/check.js';
import type { Contender } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';
import type { Dataset } from '../hash/data.js';
import { sortedPairs } from './data.js';
import { fill, type OrderedKind } from './maps.js';

/** Times the inserts of the last `count` pairs. The others go in first, as one batch. */
export function insertingBatches(kind: OrderedKind, dataset: () => Dataset, batch: number, count = Infinity): Contender {
  return {
    name: kind.name,
    async prepare(scope) {
      const data = scope.share(dataset);
      const untimed = Math.max(0, data.distinct - count);
      return async () => {
        using map = await kind.create();
        await fill(map, data, untimed, 0, untimed);
        const { seconds } = await timed(() => fill(map, data, batch, untimed));
        const { size, bytes } = await map.stats();
        checkEqual('size', size, data.distinct);
        checkArray('values', (await map.find(data.probe.keys as Uint32Array)).values, data.probe.values);
        return { seconds, bytesPerKey: bytes / size };
      };
    },
  };
}

/** The LSM paper's baseline: the same sort and merge, with every batch merged into all the rest. */
export function mergingIntoOneArray(device: Device, dataset: () => Dataset, batch: number): Contender {
  return {
    name: 'sorted array',
    async prepare(scope) {
      const data = scope.share(dataset);
      const expected = sortedPairs(data);
      const columns = (): [Uint32Array, Uint32Array] => [data.values.slice(), data.values.slice()];
      let [held, spare] = [columns(), columns()];
      return async () => {
        const { seconds } = await timed(async () => {
          for (let at = 0; at < data.distinct; at += batch) {
            const end = at + batch;
            const sorted = await sort(data.keys.subarray(at, end) as Uint32Array, { values: data.values.subarray(at, end), device });
            await merge(held[0].subarray(0, at), sorted.keys, {
              values: [held[1].subarray(0, at), sorted.values],
              out: { keys: spare[0].subarray(0, end), values: spare[1].subarray(0, end) },
              device,
            });
            [held, spare] = [spare, held];
          }
        });
        checkArray('keys', held[0], expected.keys);
        checkArray('values', held[1], expected.values);
        return { seconds };
      };
    },
  };
}
