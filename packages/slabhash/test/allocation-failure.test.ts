import { allocationFailureSuite, exhaustive } from '@warpsmith/conformance';
import { Op } from '@warpsmith/slabhash';
import { slabHash, slabMultiMap } from './subjects.js';

const sum = {
  write: (map, keys, values) => map.insert(keys, values, { merge: 'sum' }),
  record: (model, keys, values) => model.upsert(keys, values, 'sum'),
};

allocationFailureSuite(slabHash, [
  { name: 'an insert that adds buckets', ...sum },
  { name: 'an insert that widens the pool', options: { growBuckets: false }, ...sum },
  {
    name: 'a mixed batch',
    distinctKeys: true,
    write: (map, keys, values) =>
      map.apply(new Uint8Array(keys.length).fill(Op.insert), keys, values),
    record: (model, keys, values) => model.upsert(keys, values),
  },
]);

allocationFailureSuite(
  slabMultiMap,
  [
    {
      name: 'a multimap insert',
      write: (map, keys, values) => map.insert(keys, values),
      record: (model, keys, values) => model.append(keys, values),
    },
  ],
  ({ thorough, slow }) => thorough && (exhaustive || !slow),
);
