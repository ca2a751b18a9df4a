/** The parameters of the slab hash, their constraints, and the kernels that a spec needs. */
import type {
  ModuleRequest,
  Parameters,
  SpecProblem,
  StructureDefinition,
  Target,
} from '@warpsmith/runtime/structure';
import { layoutFor, smallestBytes, type Layout } from './driver/layout.js';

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

/** The layouts of a spec's tables: a map's one, or a multimap's directory and items. */
export function layoutsOf(spec: SlabSpec, target: Target, multi: boolean): Layout[] {
  const keyWords = spec.key === 'u64' || spec.key === 'i64' ? 2 : 1;
  const slots = spec.bucketSize ?? 0;
  if (!multi) return [layoutFor(target, keyWords, spec.value, slots)];
  // A multimap never merges values, so only their width matters.
  const stored = spec.value === 'u64' || spec.value === 'i64' ? 'u64' : 'u32';
  return [
    layoutFor(target, keyWords, 'u64', slots),
    layoutFor(target, keyWords + 1, stored, slots),
  ];
}

export const INDEXING_MODULE: ModuleRequest = { source: 'shared/indexing', constants: {} };

export function tableModules(spec: SlabSpec, target: Target, multi: boolean): ModuleRequest[] {
  return layoutsOf(spec, target, multi).map((layout, table) => ({
    source: 'slabhash/table',
    constants: {
      KEY_WORDS: layout.keyWords,
      VALUE: layout.value,
      SLOTS: layout.slots,
      SLAB_WORDS: layout.slabWords,
      // Item keys are ours, and differ only in a counter: they need a hash that mixes.
      HASH: table === 0 ? spec.hash : 'murmur3',
      ...(target !== 'cpu' && { LANES: spec.lanes }),
    },
  }));
}

export function multimapModule(spec: SlabSpec, target: Target): ModuleRequest {
  const [{ keyWords }] = layoutsOf(spec, target, true);
  return { source: 'slabhash/multimap', constants: { KEY_WORDS: keyWords } };
}

function problems(spec: SlabSpec, target: Target, multi: boolean): SpecProblem[] {
  const layouts = layoutsOf(spec, target, multi);
  const buckets = spec.bucketCount ?? 1;
  const found: SpecProblem[] = [];
  const mostBuckets = Math.min(...layouts.map((layout) => layout.addressableSlabs - 1));
  if (buckets > mostBuckets) {
    const message = `bucketCount ${buckets} passes the 16 GiB that a table can address on ${target}. Use at most ${mostBuckets}, or a smaller bucketSize.`;
    found.push({ field: 'bucketCount', message });
  }
  // A multimap gives each of its tables an equal share.
  const least =
    layouts.length * Math.max(...layouts.map((layout) => smallestBytes(layout, buckets)));
  if (spec.maxBytes !== undefined && spec.maxBytes < least) {
    const message = `maxBytes ${spec.maxBytes} cannot hold an empty table of ${buckets} buckets on ${target}. Use at least ${least}.`;
    found.push({ field: 'maxBytes', message });
  }
  return found;
}

const pairsWith = (values: readonly ValueType[]): Partial<SlabSpec>[] =>
  KEY_TYPES.flatMap((key) => values.map((value) => ({ key, value })));

export const slabHash: StructureDefinition<SlabSpec> = {
  name: 'slabhash',
  summary: 'A hash map or set of slab chains, which grows and takes mixed batches.',
  className: 'SlabHash',
  typeArguments: ['key', 'value'],
  parameters: parameters([...STORED_TYPES, 'none']),
  standardSpecs: pairsWith([...STORED_TYPES, 'none']),
  problems: (spec, target) => problems(spec, target, false),
  modules: (spec, target) => [...tableModules(spec, target, false), INDEXING_MODULE],
};

export const slabMultiMap: StructureDefinition<SlabSpec> = {
  name: 'slabmultimap',
  summary: 'A slab hash that keeps every value of a key, in insertion order.',
  className: 'SlabMultiMap',
  typeArguments: ['key', 'value'],
  parameters: parameters(STORED_TYPES),
  standardSpecs: pairsWith(STORED_TYPES),
  problems: (spec, target) => problems(spec, target, true),
  modules: (spec, target) => [
    ...tableModules(spec, target, true),
    multimapModule(spec, target),
    INDEXING_MODULE,
  ],
};
