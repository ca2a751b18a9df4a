import {
  allocationFailureSuite,
  churnSuite,
  describeDevices,
  exhaustive,
  expectColumn,
  fastest,
  multiMapSuite,
  multiMapVariantSuite,
  sequence,
  thoroughAnd,
} from '@warpsmith/conformance';
import { BucketList } from '@warpsmith/flathash';
import { describe, expect, test } from 'vitest';
import { bucketList, flatMultiMap } from './subjects.js';

const append = {
  name: 'an insert',
  write: (map, keys, values) => map.insert(keys, values),
  record: (model, keys, values) => model.append(keys, values),
};

describe.for([
  { subject: flatMultiMap, options: { maxLoad: 0.97 } },
  { subject: bucketList, options: { firstChunk: 3, growth: 2 } },
])('$subject.exported.name', ({ subject, options }) => {
  // In CI, the emulated devices get the suite's core.
  const runsAll = exhaustive ? thoroughAnd() : fastest;
  multiMapSuite(subject, { options: {}, on: runsAll });
  multiMapVariantSuite(subject, {
    options,
    maxBatch: exhaustive ? undefined : 900,
    on: thoroughAnd(),
  });
  if (exhaustive || subject === bucketList) churnSuite(subject, { options: {}, on: fastest });
  allocationFailureSuite(subject, [append], runsAll);
});

describeDevices((_, device) => {
  test('a list that grows a value at a time keeps its order, in few chunks', async () => {
    using list = await BucketList.create({ device: device() });
    for (let value = 0; value < 1000; value++) await list.insert([7], [value]);
    await list.eraseOne(new Uint32Array(300).fill(7));
    expectColumn((await list.findAll([1, 7, 2])).values, sequence(700, 300), 'values');
    // A chunk for each value would take 16 bytes a value.
    expect((await list.stats()).bytes).toBeLessThan(12 * 1000);
  });
}, fastest);
