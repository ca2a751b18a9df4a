import type { Device } from '@warpsmith/runtime';
import { SlabMultiMap } from '@warpsmith/slabhash';
import { checkArray, checkEqual } from '../../harness/check.js';
import type { Row, Sample } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';
import { type MultimapData, multimapPairs } from './data.js';

type Multimap = SlabMultiMap<'u32', 'u32'>;

async function checkedFindAll(map: Multimap, { keys, groups }: MultimapData): Promise<Sample> {
  const { seconds, result } = await timed(() => map.findAll(groups.keys));
  checkArray('offsets', result.offsets, groups.offsets);
  checkArray('values', result.values, groups.values);
  checkEqual('size', await map.size(), keys.length);
  return { seconds, bytesPerKey: (await map.stats()).bytes / keys.length };
}

export function multimapRows(device: Device, bits: number): Row[] {
  const row = (name: string, prepare: Row['ours']['prepare']): Row => ({
    name: `multimap ${name}`,
    items: 2 ** bits,
    ours: { name: 'SlabMultiMap', prepare },
  });
  return [
    row('insert', async () => {
      const data = multimapPairs(bits);
      return async () => {
        const map = await SlabMultiMap.create({ device });
        try {
          const { seconds } = await timed(() => map.insert(data.keys, data.values));
          return { ...(await checkedFindAll(map, data)), seconds };
        } finally {
          map.dispose();
        }
      };
    }),
    row('findAll', async (scope) => {
      const data = multimapPairs(bits);
      const map = scope.own(await SlabMultiMap.create({ device }));
      await map.insert(data.keys, data.values);
      return () => checkedFindAll(map, data);
    }),
  ];
}
