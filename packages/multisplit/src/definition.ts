/** The parameters that `warpsmith generate multisplit` takes, and the kernels that they need. */
import type { StructureDefinition } from '@warpsmith/runtime/structure';
import { bitsFor, sortModules, splitModule } from './driver/plan.js';
import { compareModule, foldModule, selectModule } from './driver/primitive-modules.js';

export const NUMBER_TYPES = ['u32', 'i32', 'f32', 'u64', 'i64'] as const;
export type NumberType = (typeof NUMBER_TYPES)[number];

export const MOST_BUCKETS = 2 ** 24;

export interface MultisplitSpec {
  readonly key: NumberType;
  readonly buckets: number;
  readonly bucketOf?: string;
}

export const multisplitDefinition: StructureDefinition<MultisplitSpec> = {
  name: 'multisplit',
  summary: 'Stable multisplit, radix sort, histogram, and the primitives under them.',
  typeArguments: [],
  parameters: {
    key: {
      type: 'choice',
      choices: NUMBER_TYPES,
      default: 'u32',
      generated: true,
      description: 'The type of the keys.',
    },
    buckets: {
      type: 'integer',
      min: 1,
      max: MOST_BUCKETS,
      default: 256,
      generated: true,
      description: 'The number of buckets.',
    },
    bucketOf: {
      type: 'function',
      max: 16384,
      generated: true,
      description: 'A key’s bucket, as in "(key) => key % 3".',
    },
  },
  standardSpecs: NUMBER_TYPES.flatMap((key) =>
    [2, 8, 32, 256].map((buckets) => ({ key, buckets })),
  ),
  problems: () => [],
  modules: ({ key, buckets, bucketOf = '' }, target) => [
    splitModule(target, key, bitsFor(buckets), bucketOf),
    ...sortModules(target, key),
    compareModule(key),
    foldModule(key),
    selectModule(),
  ],
};
