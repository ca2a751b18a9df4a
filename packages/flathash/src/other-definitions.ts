/** The parameters of the Bloom filter, the iceberg set and HashFight, and the kernels that a spec needs. */
import {
  KEY_TYPES,
  VALUE_TYPES,
  common,
  keyBitsParameter,
  scheduleParameter,
  typePairs,
  typeParameters,
  type KeyType,
  type Schedule,
  type ValueType,
} from '@warpsmith/maps';
import { groupsModule, sorterModules } from '@warpsmith/maps/driver/modules';
import { prefixModule, wordsOf } from '@warpsmith/multisplit/driver/plan';
import type { StructureDefinition } from '@warpsmith/runtime/structure';
import { icebergProblems, type IcebergSettings } from './driver/iceberg-shape.js';
import { bloomModule, fightModule, icebergModule } from './driver/plan.js';

const UNSIGNED = ['u32', 'u64'] as const;
export type UnsignedType = (typeof UNSIGNED)[number];

export interface BloomSpec {
  readonly key: KeyType;
  readonly capacity?: number;
  readonly falsePositiveRate: number;
  readonly seed: number;
}

export interface IcebergSpec {
  readonly key: UnsignedType;
  readonly keyBits: number;
  readonly capacity?: number;
  readonly maxBytes?: number;
  readonly seed: number;
  readonly schedule: Schedule;
}

export interface HashFightSpec {
  readonly key: KeyType;
  readonly value: ValueType;
  readonly slotsPerKey: number;
  readonly tailSize: number;
  readonly seed: number;
}

const { key, value } = typeParameters(VALUE_TYPES);

export const bloomFilter: StructureDefinition<BloomSpec> = {
  name: 'bloomfilter',
  summary: 'A blocked Bloom filter, sized from a false-positive rate.',
  className: 'BloomFilter',
  typeArguments: ['key'],
  parameters: {
    key,
    capacity: {
      type: 'integer',
      min: 1,
      max: 2 ** 32,
      description: 'The distinct keys up to which it keeps its rate. It must be given.',
    },
    falsePositiveRate: {
      type: 'number',
      min: 1e-7,
      max: 0.5,
      default: 0.01,
      description: 'The share of absent keys that it may report as present.',
    },
    seed: common.seed,
  },
  standardSpecs: KEY_TYPES.map((type) => ({ key: type })),
  problems: () => [],
  modules: (spec) => [bloomModule(spec.key)],
};

export const icebergSettingsOf = (spec: IcebergSpec): IcebergSettings => ({
  capacity: 0,
  maxBytes: 0,
  ...spec,
});

export const icebergSet: StructureDefinition<IcebergSpec> = {
  name: 'iceberg',
  summary: 'A compact set that only grows, with a lockless find-or-put.',
  className: 'IcebergSet',
  typeArguments: ['key'],
  parameters: {
    key: { ...key, type: 'choice', choices: UNSIGNED },
    keyBits: { ...keyBitsParameter, max: 48, default: 32 },
    capacity: common.capacity,
    maxBytes: common.maxBytes,
    seed: common.seed,
    schedule: scheduleParameter,
  },
  standardSpecs: UNSIGNED.map((type) => ({ key: type })),
  problems: (spec) => icebergProblems(icebergSettingsOf(spec)),
  modules: (spec, target) => [
    icebergModule(spec.key, target),
    groupsModule(wordsOf(spec.key)),
    prefixModule(),
  ],
};

export const hashFight: StructureDefinition<HashFightSpec> = {
  name: 'hashfight',
  summary: 'A static map or set, built in rounds of racing writes.',
  typeArguments: [],
  parameters: {
    key,
    value,
    slotsPerKey: {
      type: 'number',
      min: 1,
      max: 4,
      default: 1.5,
      description: 'The slots of a round’s subtable, for each key that is left.',
    },
    tailSize: {
      type: 'integer',
      min: 1,
      max: 2 ** 30,
      default: 4096,
      description: 'Once about this many keys are left, they are sorted into the tail.',
    },
    seed: common.seed,
  },
  standardSpecs: typePairs(VALUE_TYPES),
  problems: () => [],
  modules: (spec, target) => [
    fightModule(spec.key, spec.value, target),
    ...sorterModules(target, spec.key, spec.value),
  ],
};
