/** A table that grows a hundredfold and shrinks back, beside a rehash of all that it held. */
import { CuckooHash } from '@warpsmith/cuckoo';
import type { Device } from '@warpsmith/runtime';
import { checkArray, checkEqual } from '../../harness/check.js';
import { scramble, tabulate } from '../../harness/random.js';
import type { Row } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';

export const BATCHES = 100;
const BOUNDS = { hive: { minLoad: 0.25, maxLoad: 0.9 }, dycuckoo: { minLoad: 0.4, maxLoad: 0.9 } };

export function resizingRow(device: Device, preset: keyof typeof BOUNDS, size: number): Row {
  const { minLoad, maxLoad } = BOUNDS[preset];
  const length = Math.max(200, Math.floor(size / BATCHES));
  const items = length * BATCHES;
  const keys = (): Uint32Array => tabulate(items, scramble);
  const holds = async (map: CuckooHash, stored: Uint32Array): Promise<void> => {
    checkEqual('size', await map.size(), stored.length);
    checkArray('values', (await map.find(stored)).values, stored);
  };

  async function slowestBatch(all: Uint32Array): Promise<number> {
    using map = await CuckooHash.create({ device, preset, minLoad, maxLoad });
    let slowest = 0;
    const write = async (work: () => Promise<void>): Promise<void> => {
      slowest = Math.max(slowest, (await timed(work)).seconds);
      const { load } = await map.stats();
      if (load < minLoad || load > maxLoad) throw new Error(`wrong result: the load is ${load}`);
    };
    const batch = (i: number): Uint32Array => all.subarray(i * length, (i + 1) * length);
    for (let i = 0; i < BATCHES; i++) await write(() => map.insert(batch(i), batch(i)));
    await holds(map, all);
    for (let i = BATCHES - 1; i > 0; i--) await write(() => map.erase(batch(i)));
    await holds(map, batch(0));
    return slowest;
  }

  return {
    name: `${preset} resizing`,
    items,
    warmUp: false,
    ours: {
      name: 'slowest batch',
      async prepare(scope) {
        const all = scope.share(keys);
        return async () => ({ seconds: await slowestBatch(all) });
      },
    },
    peers: [
      {
        name: 'full rehash',
        atLeast: 3,
        async prepare(scope) {
          // The preset that rehashes to grow, which also does so the fastest.
          const map = scope.own(await CuckooHash.create({ device, maxLoad }));
          const all = scope.share(keys);
          await map.insert(all, all);
          return async () => {
            const { seconds } = await timed(() => map.rehash());
            await holds(map, all);
            return { seconds };
          };
        },
      },
    ],
  };
}
