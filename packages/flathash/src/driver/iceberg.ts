/** The operations of an iceberg set. A batch that finds it full is taken back, and repeated in a larger one. */
import { cooperates, plainBatch } from '@warpsmith/maps/driver/batch';
import { Grouping } from '@warpsmith/maps/driver/grouping';
import { Indexing } from '@warpsmith/maps/driver/indexing';
import { ADDRESSABLE_BYTES, Budget, checkSpec } from '@warpsmith/maps/driver/limits';
import { Progress } from '@warpsmith/maps/driver/progress';
import { newSurvey } from '@warpsmith/maps/driver/survey';
import { wordsOf } from '@warpsmith/multisplit/driver/plan';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import {
  loadKernels,
  type Backend,
  type float,
  type KernelCatalog,
  type Memory,
} from '@warpsmith/runtime/structure';
import {
  IcebergKernels,
  QUEUES,
  TOTALS,
  TOTAL_FULL,
  TOTAL_PUT,
  TOTAL_QUEUED,
  TOTAL_UNFINISHED,
  type Firsts,
  type Iceberg,
  type Puts,
} from '../generated/flathash-iceberg.js';
import {
  bytesAt,
  depthFor,
  icebergProblems,
  isNarrow,
  linesAt,
  slotsAt,
  type IcebergSettings,
} from './iceberg-shape.js';
import { icebergModule } from './plan.js';

/** What `putAll` gives for a batch that it took back. */
const REFUSED = -1;

export interface IcebergStats {
  readonly size: number;
  /** Of both levels. */
  readonly slots: number;
  /** The width of a primary slot: 16 or 32. */
  readonly slotBits: number;
  readonly load: float;
  readonly bytes: number;
}

export class IcebergTable {
  private count = 0;
  private table: Iceberg;
  private readonly budget: Budget;
  private readonly cooperative: boolean;

  /** It has no slots until it is cleared. */
  constructor(
    private readonly backend: Backend,
    private readonly kernels: IcebergKernels,
    private readonly grouping: Grouping,
    private readonly indexing: Indexing,
    private readonly settings: IcebergSettings,
    lines: Memory,
  ) {
    this.table = { lines, depth: 0, narrow: false, seed: 0 };
    this.budget = new Budget(backend, settings.maxBytes, ADDRESSABLE_BYTES);
    this.cooperative = cooperates(backend, settings.schedule);
  }

  async findOrPut(scratch: Scratch, keys: Memory, length: number, isNew: Memory): Promise<void> {
    await this.add(scratch, keys, length, isNew, !this.backend.ordersRequests);
  }

  async insert(scratch: Scratch, keys: Memory, length: number): Promise<void> {
    await this.add(scratch, keys, length, await scratch.bytes(length), false);
  }

  async find(
    scratch: Scratch,
    keys: Memory,
    length: number,
    _values: Memory,
    found: Memory,
  ): Promise<void> {
    await this.contains(scratch, keys, length, found);
  }

  async contains(_scratch: Scratch, keys: Memory, length: number, found: Memory): Promise<void> {
    await this.kernels.contains(
      length,
      this.table,
      keys,
      this.settings.keyBits,
      found,
      this.cooperative,
    );
  }

  async entries(scratch: Scratch, keys: Memory, _values: Memory): Promise<void> {
    const lines = linesAt(this.settings, this.table.depth);
    const starts = await scratch.words(lines + 1);
    await this.kernels.countEntries(lines, this.table, starts);
    await this.indexing.scan(starts, lines + 1);
    await this.kernels.gatherEntries(lines, this.table, starts, keys);
  }

  async size(): Promise<number> {
    return this.count;
  }

  async clear(): Promise<void> {
    this.adopt(
      await this.allocate(this.allowedUpTo(depthFor(this.settings, 0), this.settings.capacity)),
    );
    this.count = 0;
  }

  async stats(): Promise<IcebergStats> {
    const slots = slotsAt(this.table.depth);
    const slotBits = this.table.narrow ? 16 : 32;
    return {
      size: this.count,
      slots,
      slotBits,
      load: this.count / slots,
      bytes: this.table.lines.bytes,
    };
  }

  free(): void {
    this.table.lines.free();
  }

  private async add(
    scratch: Scratch,
    keys: Memory,
    length: number,
    states: Memory,
    credits: boolean,
  ): Promise<void> {
    if (length === 0) return;
    await this.grouping.checkWidth(scratch, keys, length, this.settings.keyBits);
    const puts = await this.putsOf(scratch, keys, length, states);
    let added = await this.putAll(scratch, this.table, puts, credits);
    while (added === REFUSED) {
      await this.grow(scratch, await this.estimateNew(scratch, puts));
      await this.backend.clear(puts.queues);
      added = await this.putAll(scratch, this.table, puts, credits);
    }
    this.count += added;
  }

  private async putsOf(
    scratch: Scratch,
    keys: Memory,
    length: number,
    states: Memory,
  ): Promise<Puts> {
    return {
      keys,
      length,
      states,
      queues: await scratch.bytes(length + 64),
      totals: await scratch.words(TOTALS),
    };
  }

  /** Returns how many keys it added. If it cannot add all, or throws, it adds none. */
  private async putAll(
    scratch: Scratch,
    table: Iceberg,
    puts: Puts,
    credits: boolean,
  ): Promise<number> {
    await this.backend.clear(puts.totals);
    // Until this launch has run, the states may be anything, and must not be undone.
    await this.kernels.putPrimary(puts.length, table, puts, false, this.cooperative);
    const progress = new Progress();
    let added = REFUSED;
    try {
      let totals = await this.putQueued(table, puts);
      while (totals[TOTAL_FULL] === 0 && progress.continues(totals[TOTAL_UNFINISHED])) {
        await this.backend.writeWords(puts.totals, TOTAL_UNFINISHED, [0]);
        await this.kernels.putPrimary(puts.length, table, puts, true, this.cooperative);
        totals = await this.putQueued(table, puts);
      }
      if (totals[TOTAL_FULL] === 0) {
        const won = totals[TOTAL_PUT];
        if (credits && won > 0 && won < puts.length) await this.creditFirsts(scratch, puts);
        added = won;
      }
    } finally {
      if (added === REFUSED) await this.kernels.undo(puts.length, table, puts);
    }
    return added;
  }

  /** Returns the totals. */
  private async putQueued(table: Iceberg, puts: Puts): Promise<number[]> {
    const totals = await this.backend.readWords(puts.totals, 0, TOTALS);
    if (totals[TOTAL_QUEUED] === 0) return totals;
    if (this.backend.ordersRequests) await this.kernels.drainQueue(QUEUES, table, puts);
    else await this.kernels.putSecondary(puts.length, table, puts);
    return await this.backend.readWords(puts.totals, 0, TOTALS);
  }

  private async creditFirsts(scratch: Scratch, puts: Puts): Promise<void> {
    const groups = await this.grouping.group(scratch, plainBatch(puts.keys), puts.length);
    if (groups.count === puts.length) return;
    const firsts: Firsts = {
      leaders: groups.leaders,
      wasPut: await scratch.words(puts.length),
      inverted: await scratch.words(puts.length),
    };
    await this.kernels.findFirsts(puts.length, puts, firsts);
    await this.kernels.creditFirsts(puts.length, puts, firsts);
  }

  /** Of a batch that was taken back. Every state but that of a key which was found is non-zero. */
  private async estimateNew(scratch: Scratch, puts: Puts): Promise<number> {
    const survey = await newSurvey(this.backend, scratch, puts.length);
    const kernels = await this.grouping.keyKernels();
    await kernels.surveyFlagged(
      puts.length,
      puts.keys,
      puts.states,
      survey.sampleMask,
      survey.sketch,
    );
    return Math.min(puts.length, await survey.estimate());
  }

  /** To twice the slots at least, with room for this many more keys if the limits allow. */
  private async grow(scratch: Scratch, more: number): Promise<void> {
    const keys = await scratch.words(this.count * this.grouping.keyWords);
    await this.entries(scratch, keys, keys);
    let depth = this.table.depth;
    let moved = REFUSED;
    while (moved === REFUSED) {
      depth = this.allowedUpTo(depth + 1, this.count + more);
      const puts = await this.putsOf(scratch, keys, this.count, await scratch.bytes(this.count));
      const larger = await this.allocate(depth);
      try {
        moved = await this.putAll(scratch, larger, puts, false);
      } finally {
        if (moved === REFUSED) larger.lines.free();
        else this.adopt(larger);
      }
    }
  }

  /** The depth for this many keys, or the most below it that the limits allow. Throws unless they allow `least`. */
  private allowedUpTo(least: number, keys: number): number {
    let depth = Math.max(least, depthFor(this.settings, keys));
    while (
      depth > least &&
      !this.budget.allows(bytesAt(this.settings, depth), bytesAt(this.settings, depth))
    )
      depth -= 1;
    this.budget.check(bytesAt(this.settings, depth), bytesAt(this.settings, depth));
    return depth;
  }

  private async allocate(depth: number): Promise<Iceberg> {
    const lines = await this.backend.allocate(bytesAt(this.settings, depth));
    return { lines, depth, narrow: isNarrow(this.settings, depth), seed: this.settings.seed };
  }

  private adopt(table: Iceberg): void {
    this.free();
    this.table = table;
  }
}

export async function openIceberg(
  backend: Backend,
  catalog: KernelCatalog,
  settings: IcebergSettings,
): Promise<IcebergTable> {
  checkSpec(icebergProblems(settings));
  const kernels = await loadKernels(
    backend,
    IcebergKernels,
    icebergModule(settings.key, backend.target),
    catalog,
  );
  const grouping = new Grouping(backend, catalog, wordsOf(settings.key), 0);
  const table = new IcebergTable(
    backend,
    kernels,
    grouping,
    new Indexing(backend, catalog),
    settings,
    await backend.allocate(0),
  );
  try {
    await table.clear();
  } catch (error) {
    table.free();
    throw error;
  }
  return table;
}
