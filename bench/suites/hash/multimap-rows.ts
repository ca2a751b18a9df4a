import type { DynamicMultiMap } from '@warpsmith/maps';
import { checkArray, checkEqual } from '../../harness/check.js';
import type { Row, Sample } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';
import type { MultimapData } from './data.js';

type Multimap = DynamicMultiMap<'u32', 'u32'>;

async function checkedFindAll(map: Multimap, { keys, groups }: MultimapData): Promise<Sample> {
  const { seconds, result } = await timed(() => map.findAll(groups.keys));
  checkArray('offsets', result.offsets, groups.offsets);
  checkArray('values', result.values, groups.values);
  checkEqual('size', await map.size(), keys.length);
  return { seconds, bytesPerKey: (await map.stats()).bytes / keys.length };
}

export function multimapRows(
  title: string,
  items: number,
  create: () => Promise<Multimap>,
  pairs: () => MultimapData,
): Row[] {
  const row = (name: string, prepare: Row['ours']['prepare']): Row => ({
    name: `${title} ${name}`,
    items,
    ours: { name: title, prepare },
  });
  return [
    row('insert', async () => {
      const data = pairs();
      return async () => {
        const map = await create();
        try {
          const { seconds } = await timed(() => map.insert(data.keys, data.values));
          return { ...(await checkedFindAll(map, data)), seconds };
        } finally {
          map.dispose();
        }
      };
    }),
    row('findAll', async (scope) => {
      const data = pairs();
      const map = scope.own(await create());
      await map.insert(data.keys, data.values);
      return () => checkedFindAll(map, data);
    }),
  ];
}
