/** The parameters of the slab hash, their constraints, and the kernels that a spec needs. */
import { sortModules } from '@warpsmith/multisplit/driver/plan';
import type { Parameters, StructureDefinition } from '@warpsmith/runtime/structure';
import { multimapModule, planMap, planMultiMap, problemsOf, type Settings } from './driver/plan.js';

const KEY_TYPES = ['u32', 'i32', 'u64', 'i64'] as const;
const STORED_TYPES = [...KEY_TYPES, 'f32'] as const;
const HASHES = ['murmur3', 'xxhash', 'fibonacci', 'identity'] as const;
const LANES = [1, 2, 4, 8, 16, 32] as const;
const SCHEDULES = ['auto', 'thread', 'cooperative', 'adaptive'] as const;

export type KeyType = (typeof KEY_TYPES)[number];
export type StoredType = (typeof STORED_TYPES)[number];
export type ValueType = StoredType | 'none';

export interface SlabSpec {
  readonly key: KeyType;
  readonly value: ValueType;
  readonly bucketSize?: number;
  readonly bucketCount?: number;
  readonly capacity?: number;
  readonly growBuckets: boolean;
  readonly maxLoad: number;
  readonly maxBytes?: number;
  readonly hash: (typeof HASHES)[number];
  readonly seed: number;
  readonly lanes: (typeof LANES)[number];
  readonly schedule: (typeof SCHEDULES)[number];
  readonly reorder: boolean;
}

const parameters = (values: readonly ValueType[]): Parameters => ({
  key: {
    type: 'choice',
    choices: KEY_TYPES,
    default: 'u32',
    generated: true,
    description: 'The type of the keys.',
  },
  value: {
    type: 'choice',
    choices: values,
    default: 'u32',
    generated: true,
    description: `The type of the values${values.includes('none') ? '; none makes a set' : ''}.`,
  },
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
  capacity: {
    type: 'integer',
    min: 0,
    max: 2 ** 32,
    description: 'Entries to make room for at the start: a hint.',
  },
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
  maxBytes: {
    type: 'integer',
    min: 1,
    max: Number.MAX_SAFE_INTEGER,
    description: 'The most memory that the table may hold between calls. By default, no limit.',
  },
  hash: {
    type: 'choice',
    choices: HASHES,
    default: 'murmur3',
    generated: true,
    description: 'The hash function. identity suits only keys whose high bits are already random.',
  },
  seed: {
    type: 'integer',
    min: 0,
    max: 2 ** 32 - 1,
    default: 0,
    description: 'The seed of the hash function.',
  },
  lanes: {
    type: 'choice',
    choices: LANES,
    default: 32,
    generated: true,
    description: 'Lanes that read a slab together in the cooperative schedule.',
  },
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
});

export const settingsOf = (spec: SlabSpec): Settings => ({
  bucketSize: 0,
  bucketCount: 0,
  capacity: 0,
  maxBytes: 0,
  ...spec,
});

const pairsWith = (values: readonly ValueType[]): Partial<SlabSpec>[] =>
  KEY_TYPES.flatMap((key) => values.map((value) => ({ key, value })));

export const slabHash: StructureDefinition<SlabSpec> = {
  name: 'slabhash',
  summary: 'A hash map or set of slab chains, which grows and takes mixed batches.',
  className: 'SlabHash',
  typeArguments: ['key', 'value'],
  parameters: parameters([...STORED_TYPES, 'none']),
  standardSpecs: pairsWith([...STORED_TYPES, 'none']),
  problems: (spec, target) =>
    problemsOf(settingsOf(spec), target, [planMap(settingsOf(spec), target)]),
  modules: (spec, target) => [
    planMap(settingsOf(spec), target).module,
    ...sortModules(target, 'u32'),
  ],
};

export const slabMultiMap: StructureDefinition<SlabSpec> = {
  name: 'slabmultimap',
  summary: 'A slab hash that keeps every value of a key, in insertion order.',
  className: 'SlabMultiMap',
  typeArguments: ['key', 'value'],
  parameters: parameters(STORED_TYPES),
  standardSpecs: pairsWith(STORED_TYPES),
  problems: (spec, target) =>
    problemsOf(settingsOf(spec), target, planMultiMap(settingsOf(spec), target)),
  modules: (spec, target) => [
    ...planMultiMap(settingsOf(spec), target).map((table) => table.module),
    multimapModule(settingsOf(spec)),
    ...sortModules(target, 'u32'),
  ],
};
