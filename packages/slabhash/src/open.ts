import { openDevice, type Device } from '@warpsmith/runtime';
import {
  backendOf,
  mergeCatalogs,
  checkOptions,
  resolveParameters,
  type Backend,
  type KernelCatalog,
  type StructureDefinition,
} from '@warpsmith/runtime/structure';
import { settingsOf, type SlabSpec } from './definition.js';
import type { Settings } from './driver/plan.js';
import { kernels as standardKernels } from './generated/catalog.js';
import type { SlabHashOptions } from './options.js';

/** Checks the options of `create`, opens their device, and starts a driver on it. */
export async function open<Table>(
  definition: StructureDefinition<SlabSpec>,
  openDriver: (backend: Backend, catalog: KernelCatalog, settings: Settings) => Promise<Table>,
  options: SlabHashOptions = {},
): Promise<{ spec: SlabSpec; device: Device; table: Table }> {
  const known = [...Object.keys(definition.parameters), 'device', 'kernels'];
  checkOptions(`${definition.className}.create`, options, known);
  const spec = resolveParameters(definition.parameters, { ...options }) as unknown as SlabSpec;
  const catalog = mergeCatalogs(standardKernels, options.kernels);
  const device = await openDevice(options.device);
  return { spec, device, table: await openDriver(backendOf(device), catalog, settingsOf(spec)) };
}
