import { kernels as multisplitKernels } from '@warpsmith/multisplit/catalog';
import { openDevice, type Device, type DeviceChoice } from '@warpsmith/runtime';
import {
  checkOptions,
  mergeCatalogs,
  resolveParameters,
  type KernelCatalog,
  type Parameters,
} from '@warpsmith/runtime/structure';
import { kernels as sharedKernels } from './generated/catalog.js';
import type { HashOption, KeyType, ValueType } from './parameters.js';

export interface DeviceOptions {
  readonly device?: DeviceChoice;
  /** The `kernels` export of a module that `warpsmith generate` wrote. */
  readonly kernels?: KernelCatalog;
}

/** The options of a structure with this spec. `warpsmith list` describes each, and its range. */
export type OptionsOf<Spec, K extends KeyType, V extends ValueType> = DeviceOptions &
  Partial<Omit<Spec, 'key' | 'value' | 'hash'>> & {
    readonly key?: K;
    readonly value?: V;
  } & ('hash' extends keyof Spec ? { readonly hash?: HashOption } : unknown);

export interface Opened<Spec> {
  readonly spec: Spec;
  readonly device: Device;
  readonly catalog: KernelCatalog;
}

/** Checks the options of the call named `where`, and opens their device. */
export async function open<Spec>(
  where: string,
  parameters: Parameters,
  ownKernels: KernelCatalog,
  options: DeviceOptions = {},
): Promise<Opened<Spec>> {
  checkOptions(where, options, [...Object.keys(parameters), 'device', 'kernels']);
  const spec = resolveParameters(parameters, { ...options }) as Spec;
  const bundled = { ...multisplitKernels, ...sharedKernels, ...ownKernels };
  const catalog = mergeCatalogs(bundled, options.kernels);
  return { spec, catalog, device: await openDevice(options.device) };
}
