/** The parameters of a cuckoo table, their constraints, and the kernels that a spec needs. */
import {
  KEY_TYPES,
  VALUE_TYPES,
  common,
  keyBitsParameter,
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
import { groupingModules } from '@warpsmith/maps/driver/modules';
import { sortModules } from '@warpsmith/multisplit/driver/plan';
import { selectModule } from '@warpsmith/multisplit/driver/primitive-modules';
import type { ModuleRequest, StructureDefinition } from '@warpsmith/runtime/structure';
import { Plan, runsModule, type Settings } from './driver/plan.js';
import { problemsOf } from './driver/problems.js';

const PRESETS = ['bucketed', 'hive', 'dycuckoo', 'compact', 'node', 'twoLevel'] as const;

export type Preset = (typeof PRESETS)[number];

export interface CuckooSpec {
  readonly key: KeyType;
  readonly value: ValueType;
  readonly preset: Preset;
  readonly keyBits?: number;
  readonly bucketSize?: number;
  readonly bucketCount?: number;
  readonly capacity?: number;
  readonly growBuckets: boolean;
  readonly hashCount?: number;
  readonly evictionBound?: number;
  readonly minLoad?: number;
  readonly maxLoad?: number;
  readonly maxBytes?: number;
  readonly hash: string;
  readonly seed: number;
  readonly lanes: Lanes;
  readonly workgroupSize: WorkgroupSize;
  readonly schedule: Schedule;
  readonly reorderFrom?: number;
}

export const settingsOf = (spec: CuckooSpec): Settings => ({
  keyBits: 0,
  bucketSize: 0,
  bucketCount: 0,
  capacity: 0,
  hashCount: 0,
  evictionBound: 0,
  minLoad: 0,
  maxLoad: 0,
  maxBytes: 0,
  reorderFrom: 0,
  ...spec,
});

export const cuckooHash: StructureDefinition<CuckooSpec> = {
  name: 'cuckoo',
  summary:
    'A cuckoo hash map or set, for high loads: five published tables as presets of one engine.',
  className: 'CuckooHash',
  typeArguments: ['key', 'value'],
  parameters: {
    ...typeParameters(VALUE_TYPES),
    preset: {
      type: 'choice',
      choices: PRESETS,
      default: 'bucketed',
      generated: true,
      description: 'How keys are addressed, and how the table is resized.',
    },
    keyBits: {
      ...keyBitsParameter,
      generated: true,
      description:
        'For the compact preset: every key is below 2 to this power. By default, any key.',
    },
    bucketSize: {
      type: 'integer',
      min: 1,
      max: 32,
      generated: true,
      description: 'Slots in a bucket. By default 8, or more if they fit a cache line.',
    },
    bucketCount: {
      type: 'integer',
      min: 1,
      max: 2 ** 29,
      description: 'The buckets, chains or partitions to start with, and never to shrink below.',
    },
    capacity: common.capacity,
    growBuckets: {
      type: 'boolean',
      default: true,
      description:
        'Whether the table is resized to keep its load. If not, its stash or chains grow.',
    },
    hashCount: {
      type: 'integer',
      min: 2,
      max: 4,
      description:
        'The buckets that a key may lie in. By default 2, or 3 for dycuckoo and twoLevel.',
    },
    evictionBound: {
      type: 'integer',
      min: 1,
      max: 4096,
      description:
        'The evictions after which an entry is stashed, or in a chain moves to the next node.',
    },
    minLoad: {
      type: 'number',
      min: 0.001,
      max: 7.2,
      description: 'The load below which the table shrinks. By default only hive and dycuckoo do.',
    },
    maxLoad: {
      type: 'number',
      min: 0.05,
      max: 8,
      description: 'The load above which the table grows. The default depends on the preset.',
    },
    maxBytes: common.maxBytes,
    hash: common.hash,
    seed: common.seed,
    lanes: lanesParameter('bucket'),
    workgroupSize: workgroupSizeParameter,
    schedule: scheduleParameter,
    reorderFrom: {
      type: 'integer',
      min: 1,
      max: 2 ** 32,
      description:
        'The length from which a batch is sorted by bucket range. By default, only for node on a GPU.',
    },
  },
  standardSpecs: typePairs(VALUE_TYPES).flatMap((types) => [
    ...PRESETS.map((preset) => ({ ...types, preset })),
    { ...types, preset: 'compact' as const, keyBits: 32 },
  ]),
  problems: (spec, target) => problemsOf(new Plan(settingsOf(spec), target), target),
  // A two-level table's buckets have one slot.
  tuning: (spec, target) =>
    mapTuning('bucketSize', spec.preset === 'twoLevel' ? [] : [2, 4, 8, 16, 32], target),
  modules(spec, target) {
    // A compact table's slots narrow with its bucket count, which `create` may still change.
    const plans = [spec.bucketCount ?? 0, 0, 2 ** 29].map(
      (bucketCount) => new Plan({ ...settingsOf(spec), bucketCount }, target),
    );
    return [
      ...plans.map((plan) => plan.module()),
      ...groupingModules(plans[0].keyWords, plans[0].valueWords),
      ...sortModules(target, 'u32'),
      selectModule(),
    ];
  },
};

/** What the two-level table's other forms add to its kernels. */
export const formModules = (): ModuleRequest[] => KEY_TYPES.map(runsModule);
