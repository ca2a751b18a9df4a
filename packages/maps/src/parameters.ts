/** The parameters that mean the same in every map. */
import type { Parameter } from '@warpsmith/runtime/structure';
import { USUAL_WORKGROUP_SIZE } from './driver/modules.js';

export const KEY_TYPES = ['u32', 'i32', 'u64', 'i64'] as const;
export const STORED_TYPES = [...KEY_TYPES, 'f32'] as const;
export const VALUE_TYPES = [...STORED_TYPES, 'none'] as const;
const HASHES = ['murmur3', 'xxhash', 'fibonacci', 'identity'] as const;
export const LANES = [1, 2, 4, 8, 16, 32] as const;
export const WORKGROUP_SIZES = [64, 128, 256] as const;

export type KeyType = (typeof KEY_TYPES)[number];
export type StoredType = (typeof STORED_TYPES)[number];
export type ValueType = StoredType | 'none';
export type Hash = (typeof HASHES)[number];
/** A name, or a function in the kernel subset from a key's 32-bit words to a `u32`. */
export type HashOption = Hash | ((key: number[]) => number) | `${string}${'=>' | '{'}${string}`;
export type WorkgroupSize = (typeof WORKGROUP_SIZES)[number];
export type Lanes = (typeof LANES)[number];

export const typeParameters = (
  values: readonly ValueType[],
): Record<'key' | 'value', Parameter> => ({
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
});

export const lengthParameters: Record<'keyLength' | 'valueLength', Parameter> = {
  keyLength: {
    type: 'integer',
    min: 1,
    max: 4,
    default: 1,
    generated: true,
    description: 'The numbers in a key: three i32 for a voxel, or two u64 for a 128-bit id.',
  },
  valueLength: {
    type: 'integer',
    min: 1,
    max: 16,
    default: 1,
    generated: true,
    description: 'The numbers in a value.',
  },
};

export const workgroupSizeParameter: Parameter = {
  type: 'choice',
  choices: WORKGROUP_SIZES,
  default: USUAL_WORKGROUP_SIZE,
  generated: true,
  description: 'On a GPU, the threads in a workgroup.',
};

export const typePairs = (values: readonly ValueType[]): { key: KeyType; value: ValueType }[] =>
  KEY_TYPES.flatMap((key) => values.map((value) => ({ key, value })));

export const common: Record<'capacity' | 'maxBytes' | 'hash' | 'seed', Parameter> = {
  capacity: {
    type: 'integer',
    min: 0,
    max: 2 ** 32,
    description: 'Entries to make room for at the start: a hint.',
  },
  maxBytes: {
    type: 'integer',
    min: 1,
    max: Number.MAX_SAFE_INTEGER,
    description: 'The most memory that the table may hold between calls. By default, no limit.',
  },
  hash: {
    type: 'function',
    max: 4096,
    choices: HASHES,
    default: 'murmur3',
    generated: true,
    description:
      'The hash function, or your own of a key’s words. identity needs random high bits.',
  },
  seed: {
    type: 'integer',
    min: 0,
    max: 2 ** 32 - 1,
    default: 0,
    description: 'The seed of the hash function.',
  },
};

/** `unit` is what the structure calls the memory that one look reads. */
export const lanesParameter = (unit: string): Parameter => ({
  type: 'choice',
  choices: LANES,
  default: 32,
  generated: true,
  description: `Lanes that read a ${unit} together in the cooperative schedule.`,
});

const SCHEDULES = ['auto', 'thread', 'cooperative'] as const;
export type Schedule = (typeof SCHEDULES)[number];

export const scheduleParameter: Parameter = {
  type: 'choice',
  choices: SCHEDULES,
  default: 'auto',
  description: 'On a GPU: the device’s usual one, a thread a request, or cooperating lanes.',
};

export const keyBitsParameter = {
  type: 'integer',
  min: 1,
  max: 64,
  description: 'Every key is below 2 to this power.',
} as const satisfies Parameter;
