import { coveringPairs, describePairs, runsLongTests, type Fixture } from '../fixture.js';
import { isWide, type ValueType } from '../elements.js';
import { testLargeBatches, type Vocabulary } from '../scripts.js';
import type { MapTable, MultiMapTable } from '../tables.js';
import { describeArguments, testElementChecks, type KeyCalls } from './arguments.js';
import { describeFixedCapacity } from './capacity.js';
import { describeDeviceData, testPlaces } from './device-data.js';
import { describeLifecycle } from './lifecycle.js';
import { describeLimits } from './limits.js';

export interface TableKind<T> {
  readonly values: readonly ValueType[];
  vocabulary(value: ValueType): Vocabulary<T>;
  readonly keyCalls: KeyCalls<T>;
}

/** The promises that read the same for a map and a multimap. */
export function describeCommon<T extends MapTable | MultiMapTable>(
  fixture: Fixture<T>,
  { values, vocabulary, keyCalls }: TableKind<T>,
): void {
  const pairs = coveringPairs(fixture.target, values);
  const wide = pairs.find(({ key, value }) => isWide(key) && isWide(value));
  describePairs(pairs, (types) => {
    testElementChecks(fixture, keyCalls, types);
    testPlaces(fixture, types);
    if (types === pairs[0] || types === wide)
      testLargeBatches(fixture, vocabulary(types.value), types);
  });
  describeArguments(fixture);
  describeDeviceData(fixture);
  if (runsLongTests(fixture.target)) {
    describeLifecycle(fixture, vocabulary('u32'), keyCalls);
    describeFixedCapacity(fixture);
  }
  describeLimits(fixture);
}
