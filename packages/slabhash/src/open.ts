/** From checked options to tables on a device. */
import { openDevice, type Device } from '@warpsmith/runtime';
import {
  ArgumentError,
  backendOf,
  checkCatalog,
  checkOptions,
  loadKernels,
  resolveParameters,
  type Backend,
  type KernelCatalog,
  type StructureDefinition,
} from '@warpsmith/runtime/structure';
import { INDEXING_MODULE, layoutsOf, tableModules, type SlabSpec } from './definition.js';
import { Indexing } from './driver/indexing.js';
import { createTable, type SlabTable } from './driver/table.js';
import { kernels as standardKernels } from './generated/catalog.js';
import { IndexingKernels } from './generated/shared-indexing.js';
import { TableKernels } from './generated/slabhash-table.js';
import type { SlabHashOptions } from './options.js';

export interface Opened {
  readonly spec: SlabSpec;
  readonly device: Device;
  readonly backend: Backend;
  readonly catalog: KernelCatalog;
  readonly indexing: Indexing;
}

export async function open(
  definition: StructureDefinition<SlabSpec>,
  options: SlabHashOptions = {},
): Promise<Opened> {
  const known = [...Object.keys(definition.parameters), 'device', 'kernels'];
  checkOptions(`${definition.className}.create`, options, known);
  checkCatalog(options.kernels);
  const spec = resolveParameters(definition.parameters, { ...options }) as unknown as SlabSpec;
  const device = await openDevice(options.device);
  const backend = backendOf(device);
  const problem = definition.problems(spec, backend.target).at(0);
  if (problem) throw new ArgumentError(problem.message);
  const catalog = { ...standardKernels, ...options.kernels };
  const indexing = new Indexing(
    backend,
    await loadKernels(backend, IndexingKernels, INDEXING_MODULE, catalog),
  );
  return { spec, device, backend, catalog, indexing };
}

export async function createTables(opened: Opened, multi: boolean): Promise<SlabTable[]> {
  const { spec, backend, catalog, indexing } = opened;
  const settings = { bucketCount: 0, capacity: 0, maxBytes: 0, ...spec };
  const kernels = await Promise.all(
    tableModules(spec, backend.target, multi).map((request) =>
      loadKernels(backend, TableKernels, request, catalog),
    ),
  );
  const tables: SlabTable[] = [];
  try {
    for (const [i, layout] of layoutsOf(spec, backend.target, multi).entries()) {
      tables.push(
        await createTable(backend, kernels[i], indexing, layout, settings, kernels.length),
      );
    }
  } catch (error) {
    for (const table of tables) table.growth.store.free();
    throw error;
  }
  return tables;
}
