/** The parameters of the slab hash, their constraints, and the kernels that a spec needs. */
import {
  STORED_TYPES,
  VALUE_TYPES,
  common,
  fullSizes,
  lanesParameter,
  mapTuning,
  lengthParameters,
  typePairs,
  workgroupSizeParameter,
  typeParameters,
  type KeyType,
  type Lanes,
  type ValueType,
  type WorkgroupSize,
} from '@warpsmith/maps';
import { groupingModules, serialsModule } from '@warpsmith/maps/driver/modules';
import { HEADER_WORDS } from '@warpsmith/maps/driver/slab';
import { sortModules, wordsOf } from '@warpsmith/multisplit/driver/plan';
import type {
  ModuleRequest,
  Parameters,
  StructureDefinition,
  ViewRequest,
} from '@warpsmith/runtime/structure';
import {
  planMap,
  planMultiMap,
  problemsOf,
  slabView,
  type Settings,
  type TablePlan,
} from './driver/plan.js';

const SCHEDULES = ['auto', 'thread', 'cooperative', 'adaptive'] as const;

export interface SlabMultiSpec {
  readonly key: KeyType;
  readonly value: ValueType;
  readonly bucketSize?: number;
  readonly bucketCount?: number;
  readonly capacity?: number;
  readonly growBuckets: boolean;
  readonly maxLoad: number;
  readonly maxBytes?: number;
  readonly hash: string;
  readonly seed: number;
  readonly lanes: Lanes;
  readonly workgroupSize: WorkgroupSize;
  readonly schedule: (typeof SCHEDULES)[number];
  readonly reorder: boolean;
}

export interface SlabSpec extends SlabMultiSpec {
  readonly keyLength: number;
  readonly valueLength: number;
}

const parameters: Parameters = {
  bucketSize: {
    type: 'integer',
    min: 1,
    max: 32,
    generated: true,
    description: 'Slots in a slab. By default, as many as fit 128 bytes on a GPU and 64 on a CPU.',
  },
  bucketCount: {
    type: 'integer',
    min: 1,
    max: 2 ** 29,
    description: 'Buckets to start with. By default 16, or enough for the capacity.',
  },
  capacity: common.capacity,
  growBuckets: {
    type: 'boolean',
    default: true,
    description: 'Whether buckets are added as the table fills. If not, chains grow.',
  },
  maxLoad: {
    type: 'number',
    min: 0.05,
    max: 64,
    default: 0.8,
    description: 'The entries for each bucket slot at which buckets are added.',
  },
  maxBytes: common.maxBytes,
  hash: common.hash,
  seed: common.seed,
  lanes: lanesParameter('slab'),
  workgroupSize: workgroupSizeParameter,
  schedule: {
    type: 'choice',
    choices: SCHEDULES,
    default: 'auto',
    description:
      'On a GPU: a thread a request, cooperating lanes, the device’s usual one, or by load.',
  },
  reorder: {
    type: 'boolean',
    default: false,
    description: 'Whether large batches are sorted by bucket range before they are served.',
  },
};

export const settingsOf = (spec: SlabMultiSpec): Settings => ({
  keyLength: 1,
  valueLength: 1,
  bucketSize: 0,
  bucketCount: 0,
  capacity: 0,
  maxBytes: 0,
  ...spec,
});

const modulesOf = (tables: TablePlan[], target: string): ModuleRequest[] => [
  ...tables.map(({ module }) => module),
  ...tables.flatMap(({ layout }) => groupingModules(layout.keyWords, layout.valueWords)),
  ...sortModules(target, 'u32'),
];

export const slabHash: StructureDefinition<SlabSpec> = {
  name: 'slabhash',
  summary: 'A hash map or set of slab chains, which grows and takes mixed batches.',
  className: 'SlabHash',
  typeArguments: ['key', 'value'],
  parameters: { ...typeParameters(VALUE_TYPES), ...lengthParameters, ...parameters },
  standardSpecs: [
    ...typePairs(VALUE_TYPES),
    { key: 'i32', keyLength: 3 },
    { key: 'u64', keyLength: 2 },
  ],
  problems: (spec, target) =>
    problemsOf(settingsOf(spec), target, [planMap(settingsOf(spec), target)]),
  modules: (spec, target) => modulesOf([planMap(settingsOf(spec), target)], target),
  tuning(spec, target) {
    const { keyWords, valueWords } = planMap(settingsOf(spec), target).layout;
    return mapTuning('bucketSize', fullSizes(1, HEADER_WORDS, keyWords + valueWords), target);
  },
  view: (spec, target): ViewRequest => ({
    module: slabView(settingsOf(spec), target),
    methods:
      spec.value === 'none'
        ? { contains: 'contains', insert: 'insertKey' }
        : { find: 'find', contains: 'contains', insert: 'insert' },
  }),
};

export const slabMultiMap: StructureDefinition<SlabMultiSpec> = {
  name: 'slabmultimap',
  summary: 'A slab hash that keeps every value of a key, in insertion order.',
  className: 'SlabMultiMap',
  typeArguments: ['key', 'value'],
  parameters: { ...typeParameters(STORED_TYPES), ...parameters },
  standardSpecs: typePairs(STORED_TYPES),
  problems: (spec, target) =>
    problemsOf(settingsOf(spec), target, planMultiMap(settingsOf(spec), target)),
  modules: (spec, target) => [
    ...modulesOf(planMultiMap(settingsOf(spec), target), target),
    serialsModule(wordsOf(spec.key)),
  ],
};
