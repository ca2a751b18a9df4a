import { checkArray, checkEqual } from '../../harness/check.js';
import type { Contender } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';
import type { Dataset } from '../hash/data.js';
import { fill, type OrderedKind } from './maps.js';

/** Times the inserts of the last `count` pairs. The others go in first, as one batch. */
export function insertingBatches(
  kind: OrderedKind,
  dataset: () => Dataset,
  batch: number,
  count = Infinity,
): Contender {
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
        const { values } = await map.find(data.keys.subarray(untimed) as Uint32Array);
        checkArray('values', values, data.values.subarray(untimed));
        return { seconds, bytesPerKey: bytes / size };
      };
    },
  };
}
