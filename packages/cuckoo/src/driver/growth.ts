/** Keeps a table's load within its bounds. A resize that fails leaves the contents whole. */
import { isShortage } from '@warpsmith/maps/driver/limits';
import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import { WarpsmithError } from '@warpsmith/runtime/structure';
import { BY_SPLITS, type Supply } from '../generated/cuckoo-engine.js';
import type { Bounds } from './bounds.js';
import type { Engine } from './engine.js';
import { fill } from './placing.js';
import { fitStash } from './stash.js';
import { allocateStore, type Store } from './store.js';
import { drainStash } from './walking.js';

export class Growth {
  constructor(
    private readonly engine: Engine,
    private readonly bounds: Bounds,
    public store: Store,
  ) {}

  async clear(): Promise<void> {
    this.replace(await allocateStore(this.engine, this.bounds.first));
  }

  /** Whether this many entries are more than the table should hold as it is. */
  isOutgrownBy(entries: number): boolean {
    const grows = this.engine.plan.settings.growBuckets;
    return grows && entries > this.engine.sizing.capacityOf(this.store.units);
  }

  /** Grows for the `likely` number of entries, and refuses if even the `sure` number cannot fit. */
  async makeRoom(likely: number, sure: number): Promise<void> {
    if (!this.isOutgrownBy(likely)) return;
    this.bounds.check(sure);
    await this.resize(
      Math.min(this.bounds.most, this.engine.sizing.grown(this.store.units, likely)),
    );
  }

  /** Follows a write that has taken effect, so it must not fail for lack of memory. */
  async settle(): Promise<void> {
    await this.store.refresh();
    try {
      const units = this.engine.sizing.shrunk(this.store.units, this.store.size);
      const shrinks = this.engine.plan.settings.growBuckets && units < this.store.units;
      if (shrinks) await this.resize(Math.max(this.bounds.first, units));
      await fitStash(this.engine, this.store, 0);
    } catch (error) {
      if (!(error instanceof WarpsmithError && isShortage(error))) throw error;
    }
  }

  /** Builds a static table anew. `added` has room after its entries for those now stored. */
  async rebuildWith(scratch: Scratch, added: Supply): Promise<void> {
    const entries = this.store.size + added.length;
    let units = this.store.units;
    if (this.engine.plan.settings.growBuckets) {
      this.bounds.check(entries);
      units = Math.max(this.bounds.first, this.engine.sizing.unitsFor(entries));
    }
    await this.rebuildFrom(scratch, units, added);
  }

  async rebuild(units: number): Promise<void> {
    const plan = this.engine.plan;
    const scratch = new Scratch(this.engine.backend);
    try {
      await this.store.refresh();
      const keys = await scratch.words(this.store.size * plan.keyWords);
      const values = await scratch.words(this.store.size * plan.valueWords);
      await this.rebuildFrom(scratch, units, { keys, values, length: 0 });
    } finally {
      scratch.free();
    }
  }

  private async rebuildFrom(scratch: Scratch, units: number, added: Supply): Promise<void> {
    const old = this.store;
    const fresh = await allocateStore(this.engine, units);
    try {
      if (old.size > 0) await old.gather(scratch, added.length, added.keys, added.values);
      const all: Supply = {
        keys: added.keys,
        values: added.values,
        length: added.length + old.size,
      };
      await fill(this.engine, scratch, fresh, all);
    } catch (error) {
      fresh.free();
      throw error;
    }
    this.replace(fresh);
  }

  private replace(store: Store): void {
    this.store.free();
    this.store = store;
  }

  private async resize(units: number): Promise<void> {
    const store = this.store;
    if (units === store.units) return;
    await store.refresh();
    if (store.addressing !== BY_SPLITS || store.size === 0) {
      await this.rebuild(units);
      return;
    }
    if (units > store.units) await this.split(units);
    else await this.unsplit(units);
    await drainStash(this.engine, store);
  }

  /** A band at a time, since a new bucket's parent may itself be new. */
  private async split(units: number): Promise<void> {
    const store = this.store;
    await store.resize(units);
    while (store.units < units) {
      const first = store.units;
      const bandEnd = store.parts * 2 ** store.depth;
      store.address(Math.min(units, first < bandEnd ? bandEnd : 2 * bandEnd));
      await this.engine.kernels.split(store.units - first, store, first);
    }
  }

  private async unsplit(units: number): Promise<void> {
    const store = this.store;
    const scratch = new Scratch(this.engine.backend);
    try {
      while (store.units > units) {
        const first = Math.max(units, store.parts * 2 ** (store.depth - 1));
        const total = await scratch.words(1);
        await this.engine.kernels.unsplit(store.units - first, store, first, true, total);
        await fitStash(this.engine, store, (await this.engine.backend.readWords(total, 0, 1))[0]);
        store.stale = true;
        await this.engine.kernels.unsplit(store.units - first, store, first, false, total);
        store.address(first);
        await store.refresh();
      }
    } finally {
      scratch.free();
    }
    await store.resize(units);
  }
}
