/** The parameters of the B-tree and the sorted index, and the kernels that a spec needs. */
import {
  KEY_TYPES,
  VALUE_TYPES,
  common,
  fullSizes,
  lanesParameter,
  mapTuning,
  scheduleParameter,
  typePairs,
  workgroupSizeParameter,
  typeParameters,
  type KeyType,
  type Lanes,
  type Schedule,
  type ValueType,
  type WorkgroupSize,
} from '@warpsmith/maps';
import { sorterModules } from '@warpsmith/maps/driver/modules';
import { sortModules } from '@warpsmith/multisplit/driver/plan';
import type { StructureDefinition, ViewRequest } from '@warpsmith/runtime/structure';
import {
  entryWordsOf,
  headerWordsOf,
  indexModule,
  problemsOf,
  treeModule,
  treeView,
  type Settings,
} from './driver/plan.js';

const METHODS = ['kary', 'binary'] as const;
const INDEX_FANOUTS = [4, 8, 16, 32] as const;

export interface BTreeSpec {
  readonly key: KeyType;
  readonly value: ValueType;
  readonly fanout: number;
  readonly fill: number;
  readonly capacity?: number;
  readonly maxBytes?: number;
  readonly lanes: Lanes;
  readonly workgroupSize: WorkgroupSize;
  readonly schedule: Schedule;
}

export interface SortedIndexSpec {
  readonly key: KeyType;
  readonly method: (typeof METHODS)[number];
  readonly fanout: (typeof INDEX_FANOUTS)[number];
  readonly reorder: boolean;
  readonly lanes: Lanes;
  readonly schedule: Schedule;
}

export const settingsOf = (spec: BTreeSpec): Settings => ({ capacity: 0, maxBytes: 0, ...spec });

export const bTree: StructureDefinition<BTreeSpec> = {
  name: 'btree',
  summary: 'An ordered map or set, with range queries and mixed batches: a B-link tree.',
  className: 'BTree',
  typeArguments: ['key', 'value'],
  parameters: {
    ...typeParameters(VALUE_TYPES),
    fanout: {
      type: 'integer',
      min: 4,
      max: 32,
      default: 14,
      generated: true,
      description: 'The most entries of a node. 14 pairs of 32-bit words fill 128 bytes.',
    },
    fill: {
      type: 'number',
      min: 0.5,
      max: 1,
      default: 0.8,
      description:
        'How full a bulk build, or a batch that overflows a node, leaves the nodes it makes.',
    },
    capacity: common.capacity,
    maxBytes: common.maxBytes,
    lanes: lanesParameter('node'),
    workgroupSize: workgroupSizeParameter,
    schedule: scheduleParameter,
  },
  standardSpecs: typePairs(VALUE_TYPES),
  problems: (spec) => problemsOf(settingsOf(spec)),
  modules: (spec, target) => [
    treeModule(settingsOf(spec), target),
    ...sorterModules(target, spec.key, spec.value),
    ...sortModules(target, 'u32'),
  ],
  tuning(spec, target) {
    const settings = settingsOf(spec);
    return mapTuning(
      'fanout',
      fullSizes(4, headerWordsOf(settings), entryWordsOf(settings)),
      target,
    );
  },
  view: (spec): ViewRequest => ({
    module: treeView(settingsOf(spec)),
    methods:
      spec.value === 'none' ? { contains: 'contains' } : { find: 'find', contains: 'contains' },
  }),
};

export const sortedIndex: StructureDefinition<SortedIndexSpec> = {
  name: 'sortedindex',
  summary: 'A static index over sorted keys, by k-ary or binary search.',
  typeArguments: [],
  parameters: {
    key: typeParameters(VALUE_TYPES).key,
    method: {
      type: 'choice',
      choices: METHODS,
      default: 'kary',
      description:
        'K-ary search through layers of separators, or binary search with no extra memory.',
    },
    fanout: {
      type: 'choice',
      choices: INDEX_FANOUTS,
      default: 16,
      generated: true,
      description: 'The keys that each step of a k-ary search compares.',
    },
    reorder: {
      type: 'boolean',
      default: false,
      description: 'Whether each batch of queries is sorted before it is served.',
    },
    lanes: lanesParameter('block'),
    schedule: scheduleParameter,
  },
  standardSpecs: KEY_TYPES.map((key) => ({ key })),
  problems: () => [],
  modules: (spec, target) => [indexModule(spec, target), ...sortModules(target, spec.key)],
};
