/** What a spec means on a target: the layouts of its tables, their kernels, and whether it can be built. */
import {
  storedValue,
  valueWordsOf,
  withThreads,
  type Threads,
} from '@warpsmith/maps/driver/modules';
import { layoutFor, slabConstants, type Layout } from '@warpsmith/maps/driver/slab';
import { givenType, viewModule } from '@warpsmith/maps/driver/view';
import { wordsOf } from '@warpsmith/multisplit/driver/plan';
import type { float, ModuleRequest, SpecProblem } from '@warpsmith/runtime/structure';
import { smallestBytes } from './layout.js';

/** A checked spec. A number that has no default is 0 when it was not given. */
export interface Settings {
  readonly key: string;
  readonly value: string;
  readonly keyLength: number;
  readonly valueLength: number;
  readonly bucketSize: number;
  readonly bucketCount: number;
  readonly capacity: number;
  readonly growBuckets: boolean;
  readonly maxLoad: float;
  readonly maxBytes: number;
  readonly hash: string;
  readonly seed: number;
  readonly lanes: number;
  readonly workgroupSize: number;
  readonly schedule: string;
  readonly reorder: boolean;
}

export interface TablePlan {
  readonly layout: Layout;
  readonly module: ModuleRequest;
}

function planTable(
  settings: Settings,
  target: string,
  keyWords: number,
  valueWords: number,
  hash: string,
): TablePlan {
  const layout = layoutFor(target, keyWords, valueWords, settings.bucketSize);
  const constants = slabConstants(layout, storedValue(valueWords), hash);
  const threads: Threads = { lanes: settings.lanes, workgroupSize: settings.workgroupSize };
  return { layout, module: withThreads('slabhash/table', constants, target, threads) };
}

export function planMap(settings: Settings, target: string): TablePlan {
  const keyWords = wordsOf(settings.key) * settings.keyLength;
  const valueWords = valueWordsOf(settings.value) * settings.valueLength;
  return planTable(settings, target, keyWords, valueWords, settings.hash);
}

export function slabView(settings: Settings, target: string): ModuleRequest {
  const layout = planMap(settings, target).layout;
  return viewModule(
    'slabhash/view',
    slabConstants(layout, storedValue(layout.valueWords), settings.hash),
    givenType(settings.key, settings.keyLength),
    givenType(settings.value, settings.valueLength),
  );
}

/** The directory, then the items. */
export function planMultiMap(settings: Settings, target: string): TablePlan[] {
  const keyWords = wordsOf(settings.key);
  // Item keys differ only in a counter, so they need a hash that mixes, whatever the spec's is.
  return [
    planTable(settings, target, keyWords, 2, settings.hash),
    planTable(settings, target, keyWords + 1, wordsOf(settings.value), 'murmur3'),
  ];
}

export function problemsOf(settings: Settings, target: string, tables: TablePlan[]): SpecProblem[] {
  const buckets = Math.max(1, settings.bucketCount);
  let most = 2 ** 32;
  let least = 0;
  for (const table of tables) {
    most = Math.min(most, table.layout.addressableSlabs - 1);
    // Each table has an equal share of the limit.
    least = Math.max(least, tables.length * smallestBytes(table.layout, buckets));
  }
  const problems: SpecProblem[] = [];
  if (buckets > most) {
    const message = `bucketCount ${buckets} passes the 16 GiB that a table can address on ${target}. Use at most ${most}, or a smaller bucketSize.`;
    problems.push({ field: 'bucketCount', message });
  }
  if (settings.maxBytes > 0 && settings.maxBytes < least) {
    const message = `maxBytes ${settings.maxBytes} cannot hold an empty table of ${buckets} buckets on ${target}. Use at least ${least}.`;
    problems.push({ field: 'maxBytes', message });
  }
  return problems;
}
