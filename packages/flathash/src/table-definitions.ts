/** The parameters of the flat and perfect maps and the two multimaps, and the kernels that a spec needs. */
import {
  STORED_TYPES,
  VALUE_TYPES,
  common,
  fullSizes,
  lanesParameter,
  mapTuning,
  scheduleParameter,
  lengthParameters,
  typePairs,
  workgroupSizeParameter,
  typeParameters,
  type KeyType,
  type Lanes,
  type Schedule,
  type ValueType,
  type WorkgroupSize,
} from '@warpsmith/maps';
import {
  groupingModules,
  groupsModule,
  serialsModule,
  sorterModules,
} from '@warpsmith/maps/driver/modules';
import { HEADER_WORDS } from '@warpsmith/maps/driver/slab';
import { sortModules, wordsOf } from '@warpsmith/multisplit/driver/plan';
import { selectModule } from '@warpsmith/multisplit/driver/primitive-modules';
import type {
  Choice,
  Target,
  ModuleRequest,
  Parameter,
  Parameters,
  StructureDefinition,
} from '@warpsmith/runtime/structure';
import {
  listsModule,
  planDirectory,
  planItems,
  planMap,
  planPerfect,
  type TablePlan,
} from './driver/plan.js';

const LAYOUTS = ['interleaved', 'split'] as const;

export interface PerfectSpec {
  readonly key: KeyType;
  readonly value: ValueType;
  readonly bucketSize?: number;
  readonly capacity?: number;
  readonly maxLoad: number;
  readonly maxBytes?: number;
  readonly seed: number;
  readonly lanes: Lanes;
  readonly workgroupSize: WorkgroupSize;
  readonly schedule: Schedule;
}

export interface FlatSpec extends PerfectSpec {
  readonly layout: (typeof LAYOUTS)[number];
  readonly hash: string;
}

export interface FlatHashSpec extends FlatSpec {
  readonly keyLength: number;
  readonly valueLength: number;
}

export interface BucketListSpec extends FlatSpec {
  readonly firstChunk: number;
  readonly growth: number;
}

type Sized<Spec> = Spec &
  Record<'keyLength' | 'valueLength' | 'bucketSize' | 'capacity' | 'maxBytes', number>;

export const settingsOf = <Spec extends PerfectSpec>(spec: Spec): Sized<Spec> => ({
  keyLength: 1,
  valueLength: 1,
  bucketSize: 0,
  capacity: 0,
  maxBytes: 0,
  ...spec,
});

const maxLoad = (usual: number, max: number): Parameter => ({
  type: 'number',
  min: 0.05,
  max,
  default: usual,
  description: 'The share of the slots above which the table grows.',
});

const bucketSize = (min: number): Parameter => ({
  type: 'integer',
  min,
  max: 32,
  generated: true,
  description: 'Slots in a bucket. By default, as many as fit a cache line.',
});

const shared = {
  capacity: common.capacity,
  maxBytes: common.maxBytes,
  seed: common.seed,
  lanes: lanesParameter('bucket'),
  workgroupSize: workgroupSizeParameter,
  schedule: scheduleParameter,
};

const flatParameters = (values: readonly ValueType[]): Parameters => ({
  ...typeParameters(values),
  layout: {
    type: 'choice',
    choices: LAYOUTS,
    default: 'interleaved',
    generated: true,
    description:
      'Whether a bucket holds its values too, or more keys, with the values in an array apart.',
  },
  bucketSize: bucketSize(1),
  maxLoad: maxLoad(0.6, 0.99),
  hash: common.hash,
  ...shared,
});

/** `others` are the modules that a structure needs beside those of its tables. */
function ofTables<Spec>(
  plans: (spec: Spec, target: string) => TablePlan[],
  others: (spec: Spec, target: string) => ModuleRequest[] = () => [],
): Pick<StructureDefinition<Spec>, 'typeArguments' | 'problems' | 'modules'> {
  return {
    typeArguments: ['key', 'value'],
    problems: (spec, target) =>
      plans(spec, target)
        .flatMap((plan) => plan.problems())
        .slice(0, 1),
    modules: (spec, target) => [
      ...plans(spec, target).flatMap((plan) => [
        plan.module(),
        ...groupingModules(plan.keyWords, plan.valueWords),
      ]),
      ...sortModules(target, 'u32'),
      selectModule(),
      ...others(spec, target),
    ],
  };
}

function tuningOf({ layout }: TablePlan, least: number, target: Target): Choice[] {
  return mapTuning(
    'bucketSize',
    fullSizes(least, HEADER_WORDS, layout.keyWords + layout.valueWords),
    target,
  );
}

export const flatHash: StructureDefinition<FlatHashSpec> = {
  name: 'flathash',
  summary: 'A hash map, set or counter by open addressing, for loads up to 0.99.',
  className: 'FlatHash',
  parameters: { ...flatParameters(VALUE_TYPES), ...lengthParameters },
  standardSpecs: typePairs(VALUE_TYPES),
  ...ofTables<FlatHashSpec>((spec, target) => [planMap(settingsOf(spec), target, false)]),
  tuning: (spec, target) => tuningOf(planMap(settingsOf(spec), target, false), 1, target),
};

export const flatMultiMap: StructureDefinition<FlatSpec> = {
  name: 'flatmultimap',
  summary: 'A multimap by open addressing, in which each pair has a slot.',
  className: 'FlatMultiMap',
  parameters: flatParameters(STORED_TYPES),
  standardSpecs: typePairs(STORED_TYPES),
  ...ofTables<FlatSpec>(
    (spec, target) => [
      planDirectory(settingsOf(spec), target),
      planItems(settingsOf(spec), target),
    ],
    ({ key }) => [serialsModule(wordsOf(key))],
  ),
};

export const bucketList: StructureDefinition<BucketListSpec> = {
  name: 'bucketlist',
  summary: 'A multimap that stores each key once, and its values in a list of growing chunks.',
  className: 'BucketList',
  parameters: {
    ...flatParameters(STORED_TYPES),
    firstChunk: {
      type: 'integer',
      min: 1,
      max: 4096,
      default: 1,
      description: 'The fewest values that a chunk has room for.',
    },
    growth: {
      type: 'number',
      min: 1,
      max: 4,
      default: 1.1,
      description: 'A new chunk makes its list’s room at least this many times its values.',
    },
  },
  standardSpecs: typePairs(STORED_TYPES),
  ...ofTables<BucketListSpec>(
    (spec, target) => [planDirectory(settingsOf(spec), target)],
    ({ key, value }, target) => [listsModule(), ...sorterModules(target, key, value)],
  ),
};

export const perfectHash: StructureDefinition<PerfectSpec> = {
  name: 'perfecthash',
  summary: 'A hash map or set in which every lookup reads exactly one bucket.',
  className: 'PerfectHash',
  parameters: {
    ...typeParameters(VALUE_TYPES),
    bucketSize: bucketSize(3),
    maxLoad: maxLoad(0.7, 0.8),
    ...shared,
  },
  standardSpecs: typePairs(VALUE_TYPES),
  ...ofTables<PerfectSpec>(
    (spec, target) => [planPerfect(settingsOf(spec), target)],
    () => [groupsModule(1)],
  ),
  tuning: (spec, target) => tuningOf(planPerfect(settingsOf(spec), target), 3, target),
};
