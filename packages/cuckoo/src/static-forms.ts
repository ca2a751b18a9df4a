/** The two-level table's multi-value and compacting forms. Each is built once, and then only read. */
import {
  KeyedStructure,
  MultiMapStructure,
  STORED_TYPES,
  common,
  Kind,
  loadBuilt,
  open,
  outOf,
  typeParameters,
  type Hash,
  type KeyType,
  type LoadOptions,
  type OptionsOf,
  type StoredType,
} from '@warpsmith/maps';
import { wordsOf } from '@warpsmith/multisplit/driver/plan';
import type { ArrayInput, ArrayOutput, HostArray, SnapshotSource } from '@warpsmith/runtime';
import { backendOf, type Columns } from '@warpsmith/runtime/structure';
import { RunValues, openRuns, type KeyRuns } from './driver/runs.js';
import { kernels } from './generated/catalog.js';

interface FormSpec {
  readonly key: KeyType;
  readonly value: StoredType;
  readonly hash: Hash;
  readonly seed: number;
}

const { key, value } = typeParameters(STORED_TYPES);
const parameters = { key, hash: common.hash, seed: common.seed };

export type CuckooMultiMapOptions<
  K extends KeyType = KeyType,
  V extends StoredType = StoredType,
> = OptionsOf<FormSpec, K, V>;
export type DenseIdsOptions<K extends KeyType = KeyType> = Omit<CuckooMultiMapOptions<K>, 'value'>;

const multiMap = new Kind(
  'CuckooMultiMap',
  { ...parameters, value },
  kernels,
  async (backend, catalog, spec: FormSpec) =>
    new RunValues(await openRuns(backend, catalog, spec, wordsOf(spec.value))),
);

/** Every value of each key, in the order given. */
export class CuckooMultiMap<
  K extends KeyType = 'u32',
  V extends StoredType = 'u32',
> extends MultiMapStructure<K, V, RunValues> {
  static async build<K extends KeyType = 'u32', V extends StoredType = 'u32'>(
    keys: ArrayInput<NoInfer<K>>,
    values: ArrayInput<NoInfer<V>>,
    options?: CuckooMultiMapOptions<K, V>,
  ): Promise<CuckooMultiMap<K, V>> {
    const built = new CuckooMultiMap(...(await multiMap.open<K, V>(options, 'build')));
    return built.loaded((call) => {
      const batchKeys = call.input('keys', built.key, keys);
      const batchValues = call.input('values', built.value, values);
      call.sameLength(batchKeys, batchValues);
      return async ({ keyRuns }, scratch) =>
        keyRuns.load(
          scratch,
          await batchKeys.memory(),
          batchKeys.length,
          await batchValues.memory(),
        );
    });
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType, V extends StoredType = StoredType>(
    source: SnapshotSource,
    options?: CuckooMultiMapOptions<K, V> & LoadOptions,
  ): Promise<CuckooMultiMap<K, V>> {
    return multiMap.loadBuilt(CuckooMultiMap.build<K, V>, source, options);
  }
}

/** Numbers the distinct keys from 0, in ascending order. `find` gives a key's id as its value. */
export class DenseIds<K extends KeyType = 'u32'> extends KeyedStructure<K, 'u32', KeyRuns> {
  static async build<K extends KeyType = 'u32'>(
    keys: ArrayInput<NoInfer<K>>,
    options?: DenseIdsOptions<K>,
  ): Promise<DenseIds<K>> {
    const { spec, device, catalog } = await open<FormSpec>(
      'DenseIds.build',
      parameters,
      kernels,
      options,
    );
    const driver = await openRuns(backendOf(device), catalog, spec, 0);
    return new DenseIds('DenseIds', device, spec.key as K, 'u32', driver)
      .withSpec(spec)
      .loaded((call) => {
        const batch = call.input('keys', spec.key, keys);
        return async (keyRuns, scratch) =>
          keyRuns.load(scratch, await batch.memory(), batch.length, await scratch.words(0));
      });
  }

  /** From what `save` wrote. Options replace the saved ones; types, if given, must match. */
  static load<K extends KeyType = KeyType>(
    source: SnapshotSource,
    options?: DenseIdsOptions<K> & LoadOptions,
  ): Promise<DenseIds<K>> {
    return loadBuilt(
      'DenseIds',
      parameters,
      (keys, _, spec) => DenseIds.build<K>(keys, spec),
      source,
      options,
    );
  }

  /** The key of each id. An id that no key has is an error. */
  keysOf<Out extends ArrayOutput<K> = HostArray<K>>(
    ids: ArrayInput<'u32'>,
    options?: { readonly out?: Out },
  ): Promise<Out> {
    return this.run((call) => {
      const batch = call.input('ids', 'u32', ids);
      const keys = call.output('out', this.key, batch.length, outOf('keysOf', options));
      return async (driver, scratch) => {
        await driver.keysOf(scratch, await batch.memory(), batch.length, await keys.memory());
        return keys.result();
      };
    });
  }

  /** In the order of their ids, which building from them gives again. */
  protected override contents(): Promise<Columns> {
    return this.run((call) => async (driver, scratch) => {
      const size = await driver.size();
      const ids = call.input(
        'ids',
        'u32',
        new Uint32Array(size).map((_, id) => id),
      );
      const keys = call.output('keys', this.key, size);
      await driver.keysOf(scratch, await ids.memory(), size, await keys.memory());
      return { keys: await keys.result() };
    });
  }
}
