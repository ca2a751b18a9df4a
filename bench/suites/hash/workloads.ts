import { checkArray, checkEqual } from '../../harness/check.js';
import type { Contender, Sample } from '../../harness/suite.js';
import type { Answers, Dataset, MixedBatch, Probe } from './data.js';
import { emptyAnswers, type Table, type TableKind } from './table.js';

function checkAnswers(actual: Answers, expected: Answers): void {
  checkArray('found', actual.found, expected.found);
  checkArray('values', actual.values, expected.values);
}

async function checkedFind(table: Table, probe: Probe, repeats: number): Promise<number> {
  const { seconds, result } = await table.find(probe.keys, repeats);
  for (const answers of result) checkAnswers(answers, probe);
  return seconds;
}

async function checkContents(table: Table, size: number, probe: Probe): Promise<void> {
  checkEqual('size', await table.size(), size);
  await checkedFind(table, probe, 1);
}

function sample(seconds: number, bytes: number | undefined, keys: number): Sample {
  return { seconds, bytesPerKey: bytes === undefined ? undefined : bytes / keys };
}

export function inserting(kind: TableKind<Table>, dataset: () => Dataset, repeats = 1): Contender {
  return {
    name: kind.name,
    async prepare(scope) {
      const table = scope.own(kind.open());
      const data = scope.share(dataset);
      return async () => {
        const seconds = await table.build(data, data.distinct, repeats);
        await checkContents(table, data.distinct, data.probe);
        return sample(seconds, await table.bytes(), data.distinct);
      };
    },
  };
}

export interface Finder extends Contender {
  /** The size of the table, once prepared. */
  tableBytes(): number;
}

export function finding(kind: TableKind<Table>, dataset: () => Dataset, repeats = 1): Finder {
  let bytes: number | undefined;
  return {
    name: kind.name,
    async prepare(scope) {
      const table = scope.own(kind.open());
      const data = scope.share(dataset);
      await table.build(data, data.distinct, 1);
      bytes = await table.bytes();
      return async () =>
        sample(await checkedFind(table, data.probe, repeats), bytes, data.distinct);
    },
    tableBytes() {
      if (bytes === undefined) throw new Error(`the size of ${kind.name} is not known`);
      return bytes;
    },
  };
}

/** Erases every key of a new table, in the probe's order. */
export function erasing(kind: TableKind, dataset: () => Dataset): Contender {
  return {
    name: kind.name,
    async prepare(scope) {
      const table = scope.own(kind.open());
      const data = scope.share(dataset);
      const { keys } = data.probe;
      return async () => {
        await table.build(data, data.distinct, 1);
        const seconds = await table.erase(keys);
        await checkContents(table, 0, { keys, ...emptyAnswers(keys.length) });
        return { seconds };
      };
    },
  };
}

/** Applies a batch that erases as many keys as it inserts, to a new table. */
export function mixing(kind: TableKind, dataset: () => Dataset, mix: () => MixedBatch): Contender {
  return {
    name: kind.name,
    async prepare(scope) {
      const table = scope.own(kind.open());
      const data = scope.share(dataset);
      const batch = scope.share(mix);
      return async () => {
        // Room for all the inserts to come before any erase.
        await table.build(data, data.distinct + batch.ops.length / 4, 1);
        const { seconds, result } = await table.apply(batch);
        checkAnswers(result, batch.answers);
        await checkContents(table, data.distinct, batch.after);
        return sample(seconds, await table.bytes(), data.distinct);
      };
    },
  };
}
