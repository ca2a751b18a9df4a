/** From settings to empty tables on a device. */
import { checkSpec } from '@warpsmith/maps/driver/limits';
import { Grouping } from '@warpsmith/maps/driver/grouping';
import { Indexing } from '@warpsmith/maps/driver/indexing';
import { joinTables, type MultiTable } from '@warpsmith/maps/driver/serials';
import { loadKernels, type Backend, type KernelCatalog } from '@warpsmith/runtime/structure';
import { TableKernels } from '../generated/slabhash-table.js';
import { Growth, emptyStore } from './growth.js';
import { SlabMap } from './map.js';
import { planMap, planMultiMap, problemsOf, type Settings, type TablePlan } from './plan.js';
import { Sizing } from './sizing.js';
import { SlabTable } from './table.js';

async function openTables(
  backend: Backend,
  catalog: KernelCatalog,
  settings: Settings,
  plans: TablePlan[],
): Promise<SlabMap[]> {
  checkSpec(problemsOf(settings, backend.target, plans));
  const indexing = new Indexing(backend, catalog);
  const tables: SlabMap[] = [];
  try {
    for (const plan of plans) {
      const kernels = await loadKernels(backend, TableKernels, plan.module, catalog);
      const sizing = new Sizing(backend, plan.layout, settings, plans.length);
      const store = await emptyStore(backend, plan.layout, sizing, settings.seed);
      const growth = new Growth(backend, kernels, plan.layout, sizing, store);
      const grouping = new Grouping(backend, catalog, plan.layout.keyWords, plan.layout.valueWords);
      tables.push(
        new SlabMap(
          new SlabTable(backend, kernels, indexing, grouping, plan.layout, settings, growth),
        ),
      );
    }
  } catch (error) {
    for (const table of tables) table.free();
    throw error;
  }
  return tables;
}

export async function openMap(
  backend: Backend,
  catalog: KernelCatalog,
  settings: Settings,
): Promise<SlabMap> {
  return (await openTables(backend, catalog, settings, [planMap(settings, backend.target)]))[0];
}

export async function openMultiTable(
  backend: Backend,
  catalog: KernelCatalog,
  settings: Settings,
): Promise<MultiTable> {
  const plans = planMultiMap(settings, backend.target);
  const tables = await openTables(backend, catalog, settings, plans);
  return await joinTables(backend, catalog, plans[0].layout.keyWords, tables[0], tables[1]);
}
