/** The two-level table's other forms. `templates/cuckoo/runs.ts` describes their layout. */
import { USUAL_WORKGROUP_SIZE } from '@warpsmith/maps/driver/modules';
import { findRuns } from '@warpsmith/maps/driver/key-runs';
import { checkResults } from '@warpsmith/maps/driver/limits';
import { mergeCode } from '@warpsmith/maps/driver/merges';
import type { Column, Job } from '@warpsmith/multisplit/driver/job';
import { fixedLength } from '@warpsmith/multisplit/driver/pass';
import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import { gatherOrRefuse } from '@warpsmith/multisplit/driver/select';
import type { Cargo, Columns } from '@warpsmith/multisplit/driver/columns';
import {
  loadKernels,
  type Backend,
  type KernelCatalog,
  type Memory,
} from '@warpsmith/runtime/structure';
import { RunsKernels, type Ids, type Runs } from '../generated/cuckoo-runs.js';
import { runsModule, type Settings } from './plan.js';
import { openMap, type CuckooMap } from './table.js';

/** What the forms let a caller choose. */
export interface RunsSettings {
  readonly key: string;
  readonly hash: string;
  readonly seed: number;
}

export interface Listing {
  readonly batch: Ids;
  readonly offsets: Memory;
  readonly total: number;
}

/** As a driver, it is the dense ids. */
export class KeyRuns {
  length = 0;

  constructor(
    private readonly catalog: KernelCatalog,
    readonly kernels: RunsKernels,
    readonly table: CuckooMap,
    private readonly held: Scratch,
    public runs: Runs,
  ) {}

  /** Once, before any other call. */
  async load(scratch: Scratch, keys: Memory, length: number, values: Memory): Promise<void> {
    if (length === 0) return;
    const valueWords = this.runs.valueWords;
    const engine = this.table.engine;
    const keyWords = engine.plan.keyWords;
    const input: Columns = { keys, values };
    const output: Columns = {
      keys: await scratch.words(length * keyWords),
      values: await this.held.words(length * valueWords),
    };
    const cargo: Cargo = {
      key: engine.plan.settings.key,
      valueWords,
      numbered: false,
      input,
      output,
    };
    await engine.indexing.sortInto(scratch, cargo, length);

    const found = await findRuns(
      engine.grouping,
      engine.indexing,
      scratch,
      this.held,
      output.keys,
      length,
    );
    const count = found.count;
    this.runs = {
      keys: found.keys,
      starts: found.starts,
      count,
      values: output.values,
      valueWords,
    };
    const ids = await scratch.words(count);
    await this.kernels.readIds(count, this.runs, output.keys, ids);
    await this.table.insert(scratch, this.runs.keys, count, ids, mergeCode('last', 'u32'));
    this.length = length;
  }

  async find(
    scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    found: Memory,
  ): Promise<void> {
    await this.table.find(scratch, keys, length, values, found);
  }

  async contains(scratch: Scratch, keys: Memory, length: number, found: Memory): Promise<void> {
    await this.table.contains(scratch, keys, length, found);
  }

  async keysOf(scratch: Scratch, ids: Memory, length: number, keys: Memory): Promise<void> {
    const engine = this.table.engine;
    const job: Job = {
      backend: engine.backend,
      catalog: this.catalog,
      scratch,
      length: fixedLength(this.runs.count, ids),
    };
    const column: Column = { memory: this.runs.keys, element: engine.plan.settings.key };
    const what = `ids must be below the number of keys (${this.runs.count}), but are not`;
    await gatherOrRefuse(job, column, ids, length, keys, await scratch.words(1), what);
  }

  async entries(_scratch: Scratch, keys: Memory, values: Memory): Promise<void> {
    await this.kernels.readIds(this.runs.count, this.runs, keys, values);
  }

  async size(): Promise<number> {
    return await this.table.size();
  }

  free(): void {
    this.table.free();
    this.held.free();
  }
}

export class RunValues {
  constructor(readonly keyRuns: KeyRuns) {}

  async find(
    scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    found: Memory,
  ): Promise<void> {
    const batch = await this.lookUp(scratch, keys, length, found);
    await this.keyRuns.kernels.readOldest(length, this.keyRuns.runs, batch, values);
  }

  async contains(scratch: Scratch, keys: Memory, length: number, found: Memory): Promise<void> {
    await this.keyRuns.contains(scratch, keys, length, found);
  }

  async count(scratch: Scratch, keys: Memory, length: number, counts: Memory): Promise<void> {
    const batch = await this.lookUp(scratch, keys, length, await scratch.bytes(length));
    await this.keyRuns.kernels.countValues(length, this.keyRuns.runs, batch, counts);
  }

  /** Fills `offsets`, which has `length + 1` words. */
  async list(scratch: Scratch, keys: Memory, length: number, offsets: Memory): Promise<Listing> {
    const batch = await this.lookUp(scratch, keys, length, await scratch.bytes(length));
    await this.keyRuns.kernels.countValues(length + 1, this.keyRuns.runs, batch, offsets);
    const total = await this.keyRuns.table.engine.indexing.offsetsOf(offsets, length);
    checkResults(total, 'Use fewer keys.');
    return { batch, offsets, total };
  }

  async fetch(_scratch: Scratch, listing: Listing, values: Memory): Promise<void> {
    const runs = this.keyRuns.runs;
    await this.keyRuns.kernels.readAll(listing.total, runs, listing.batch, listing.offsets, values);
  }

  async entries(_scratch: Scratch, keys: Memory, values: Memory): Promise<void> {
    await this.keyRuns.kernels.readPairs(this.keyRuns.length, this.keyRuns.runs, keys, values);
  }

  async size(): Promise<number> {
    return this.keyRuns.length;
  }

  free(): void {
    this.keyRuns.free();
  }

  private async lookUp(
    scratch: Scratch,
    keys: Memory,
    length: number,
    found: Memory,
  ): Promise<Ids> {
    const ids = await scratch.words(length);
    await this.keyRuns.find(scratch, keys, length, ids, found);
    return { ids, found, length };
  }
}

function tableSettings(given: RunsSettings): Settings {
  return {
    key: given.key,
    value: 'u32',
    preset: 'twoLevel',
    keyBits: 0,
    bucketSize: 0,
    bucketCount: 0,
    capacity: 0,
    growBuckets: true,
    hashCount: 0,
    evictionBound: 0,
    minLoad: 0,
    maxLoad: 0,
    maxBytes: 0,
    hash: given.hash,
    seed: given.seed,
    lanes: 32,
    workgroupSize: USUAL_WORKGROUP_SIZE,
    schedule: 'auto',
    reorderFrom: 0,
  };
}

/** Empty until it is loaded. */
export async function openRuns(
  backend: Backend,
  catalog: KernelCatalog,
  settings: RunsSettings,
  valueWords: number,
): Promise<KeyRuns> {
  const kernels = await loadKernels(backend, RunsKernels, runsModule(settings.key), catalog);
  const held = new Scratch(backend);
  try {
    const none = await held.words(0);
    const runs: Runs = {
      keys: none,
      starts: await held.words(1),
      count: 0,
      values: none,
      valueWords,
    };
    return new KeyRuns(
      catalog,
      kernels,
      await openMap(backend, catalog, tableSettings(settings)),
      held,
      runs,
    );
  } catch (error) {
    held.free();
    throw error;
  }
}
