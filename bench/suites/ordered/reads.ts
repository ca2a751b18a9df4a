import { checkArray } from '../../harness/check.js';
import type { Contender } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';
import type { Dataset } from '../hash/data.js';
import type { NativeTable } from '../hash/peers.js';
import { emptyAnswers, type TableKind } from '../hash/table.js';
import { RANGE_LENGTH, type RangeData } from './data.js';
import { fill, type OrderedKind } from './maps.js';

type RangeAnswers = RangeData['answers'];
const COLUMNS = ['offsets', 'keys', 'values'] as const;

/** Arrays whose pages are mapped, and which hold no earlier answer. */
export function blank<T extends { [Name in keyof T]: Uint32Array | Uint8Array }>(like: T): T {
  const arrays = Object.entries<Uint32Array | Uint8Array>(like);
  return Object.fromEntries(arrays.map(([name, array]) => [name, array.slice().fill(0x55)])) as T;
}

export function findingAfterBatches(
  kind: OrderedKind,
  dataset: () => Dataset,
  batch: number,
  withOut: boolean,
  levels?: number,
): Contender {
  return {
    name: kind.name,
    async prepare(scope) {
      const data = scope.share(dataset);
      const map = scope.own(await kind.create());
      await fill(map, data, batch);
      const stats = await map.stats();
      if (levels !== undefined && !('levels' in stats && stats.levels === levels)) {
        throw new Error(`the map does not have ${levels} full levels`);
      }
      const keys = data.probe.keys as Uint32Array;
      return async () => {
        const out = withOut ? blank(emptyAnswers(keys.length)) : undefined;
        const { seconds, result } = await timed(() => map.find(keys, { out }));
        checkArray('found', result.found, data.probe.found);
        checkArray('values', result.values, data.probe.values);
        return { seconds, bytesPerKey: stats.bytes / data.distinct };
      };
    },
  };
}

function checkRanges(actual: RangeAnswers, expected: RangeAnswers): void {
  for (const name of COLUMNS) checkArray(name, actual[name], expected[name]);
}

export function ranging(
  kind: OrderedKind,
  ranges: () => RangeData,
  batch: number,
  withOut: boolean,
): Contender {
  return {
    name: kind.name,
    async prepare(scope) {
      const { pairs, lo, hi, answers } = scope.share(ranges);
      const map = scope.own(await kind.create());
      await fill(map, pairs, batch);
      return async () => {
        const out = withOut ? blank(answers) : undefined;
        const { seconds, result } = await timed(() => map.range(lo, hi, { out }));
        checkRanges(result, answers);
        return { seconds };
      };
    },
  };
}

export function rangingNatively(kind: TableKind<NativeTable>, ranges: () => RangeData): Contender {
  return {
    name: kind.name,
    async prepare(scope) {
      const { pairs, lo, hi, answers } = scope.share(ranges);
      const table = scope.own(kind.open());
      await table.build(pairs, 0, 1);
      return async () => {
        const seconds = await table.peer.call('range', lo, hi, RANGE_LENGTH);
        const result = blank(answers);
        for (const name of COLUMNS) await table.peer.read(name, result[name]);
        checkRanges(result, answers);
        return { seconds };
      };
    },
  };
}
