import type { Device } from '@warpsmith/runtime';
import {
  backendOf,
  type Backend,
  type KernelCatalog,
  type Parameters,
} from '@warpsmith/runtime/structure';
import { loadBuilt, loadInserted, type LoadOptions } from './loading.js';
import { open, type DeviceOptions } from './open.js';
import type { KeyType, ValueType } from './parameters.js';

/** The arguments of a `KeyedStructure`'s constructor. */
type Parts<K, V, Driver, Spec> = [
  name: string,
  device: Device,
  key: K,
  value: V,
  driver: Driver,
  spec: Spec,
];

/** How the structures of one class of map or multimap are made, and loaded. */
export class Kind<Spec extends { readonly key: KeyType; readonly value: ValueType }, Driver> {
  constructor(
    private readonly name: string,
    private readonly parameters: Parameters,
    private readonly kernels: KernelCatalog,
    private readonly openDriver: (
      backend: Backend,
      catalog: KernelCatalog,
      spec: Spec,
    ) => Promise<Driver>,
  ) {}

  /** `method` is the one that errors name. */
  async open<K, V>(
    options: DeviceOptions | undefined,
    method = 'create',
  ): Promise<Parts<K, V, Driver, Spec>> {
    const { name, parameters, kernels } = this;
    const { spec, device, catalog } = await open<Spec>(
      `${name}.${method}`,
      parameters,
      kernels,
      options,
    );
    const driver = await this.openDriver(backendOf(device), catalog, spec);
    return [name, device, spec.key as K, spec.value as V, driver, spec];
  }

  loadInserted<T extends Disposable & Record<'insert', unknown>>(
    create: (options: never) => Promise<T>,
    source: unknown,
    options?: LoadOptions,
  ): Promise<T> {
    return loadInserted(this.name, this.parameters, create, source, options);
  }

  loadBuilt<T extends Disposable>(
    build: (keys: never, values: never, options: never) => Promise<T>,
    source: unknown,
    options?: LoadOptions,
  ): Promise<T> {
    return loadBuilt(this.name, this.parameters, build, source, options);
  }
}
