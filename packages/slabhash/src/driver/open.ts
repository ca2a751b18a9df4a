/** From settings to empty tables on a device. */
import { Grouping } from '@warpsmith/maps/driver/grouping';
import { Indexing } from '@warpsmith/maps/driver/indexing';
import {
  ArgumentError,
  loadKernels,
  type Backend,
  type KernelCatalog,
} from '@warpsmith/runtime/structure';
import { MultimapKernels } from '../generated/slabhash-multimap.js';
import { TableKernels } from '../generated/slabhash-table.js';
import { Growth, emptyStore } from './growth.js';
import { SlabMap } from './map.js';
import { MultiTable } from './multimap.js';
import {
  multimapModule,
  planMap,
  planMultiMap,
  problemsOf,
  type Settings,
  type TablePlan,
} from './plan.js';
import { Sizing } from './sizing.js';
import { SlabTable } from './table.js';

async function openTables(
  backend: Backend,
  catalog: KernelCatalog,
  settings: Settings,
  plans: TablePlan[],
  indexing: Indexing,
): Promise<SlabTable[]> {
  const problems = problemsOf(settings, backend.target, plans);
  if (problems.length > 0) throw new ArgumentError(problems[0].message);
  const tables: SlabTable[] = [];
  try {
    for (const plan of plans) {
      const kernels = await loadKernels(backend, TableKernels, plan.module, catalog);
      const sizing = new Sizing(backend, plan.layout, settings, plans.length);
      const store = await emptyStore(backend, plan.layout, sizing, settings.seed);
      const growth = new Growth(backend, kernels, plan.layout, sizing, store);
      const grouping = new Grouping(backend, catalog, plan.layout.keyWords, plan.layout.valueWords);
      tables.push(
        new SlabTable(backend, kernels, indexing, grouping, plan.layout, settings, growth),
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
  const plans = [planMap(settings, backend.target)];
  const tables = await openTables(
    backend,
    catalog,
    settings,
    plans,
    new Indexing(backend, catalog),
  );
  return new SlabMap(tables[0]);
}

export async function openMultiTable(
  backend: Backend,
  catalog: KernelCatalog,
  settings: Settings,
): Promise<MultiTable> {
  const kernels = await loadKernels(backend, MultimapKernels, multimapModule(settings), catalog);
  const indexing = new Indexing(backend, catalog);
  const tables = await openTables(
    backend,
    catalog,
    settings,
    planMultiMap(settings, backend.target),
    indexing,
  );
  return new MultiTable(kernels, indexing, tables[0], tables[1]);
}
