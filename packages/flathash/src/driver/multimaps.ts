/** From settings to empty multimaps on a device. */
import { joinTables, type MultiTable } from '@warpsmith/maps/driver/serials';
import { Sorter } from '@warpsmith/maps/driver/sorted';
import { wordsOf } from '@warpsmith/multisplit/driver/plan';
import {
  loadKernels,
  type Backend,
  type float,
  type KernelCatalog,
} from '@warpsmith/runtime/structure';
import { ListsKernels } from '../generated/flathash-lists.js';
import { BucketLists } from './lists.js';
import { listsModule, planDirectory, planItems, type Settings } from './plan.js';
import { openTable } from './table.js';

export async function openRepeated(
  backend: Backend,
  catalog: KernelCatalog,
  settings: Settings,
): Promise<MultiTable> {
  const directory = await openTable(backend, catalog, planDirectory(settings, backend.target));
  try {
    const items = await openTable(backend, catalog, planItems(settings, backend.target));
    return await joinTables(backend, catalog, wordsOf(settings.key), directory, items);
  } catch (error) {
    directory.free();
    throw error;
  }
}

export async function openLists(
  backend: Backend,
  catalog: KernelCatalog,
  settings: Settings,
  firstChunk: number,
  growth: float,
): Promise<BucketLists> {
  const kernels = await loadKernels(backend, ListsKernels, listsModule(), catalog);
  // Only equal keys need to meet, so signed ones sort as unsigned.
  const sorter = new Sorter(
    backend,
    catalog,
    wordsOf(settings.key) === 2 ? 'u64' : 'u32',
    settings.value,
  );
  const directory = await openTable(backend, catalog, planDirectory(settings, backend.target));
  try {
    return new BucketLists(
      backend,
      kernels,
      sorter,
      directory,
      await backend.allocate(0),
      firstChunk,
      growth,
    );
  } catch (error) {
    directory.free();
    throw error;
  }
}
