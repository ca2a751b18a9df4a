import type { Engine } from './engine.js';

/** At a memory limit, chains leave room for this many nodes each, beyond what their load needs. */
const POOL_MARGIN = 0.25;

/** The most units that the limits allow, and the units that a table starts with. */
export class Bounds {
  readonly most: number;
  readonly first: number;

  constructor(private readonly engine: Engine) {
    const sizing = engine.sizing;
    const settings = engine.plan.settings;
    let low = sizing.leastUnits();
    let high = sizing.addressableUnits;
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (engine.budget.allows(this.largestOf(middle), this.totalOf(middle))) low = middle;
      else high = middle - 1;
    }
    this.most = sizing.validUpTo(low);
    const isFixed = !settings.growBuckets && settings.bucketCount > 0;
    const hinted = isFixed ? 0 : Math.min(sizing.unitsFor(settings.capacity), this.most);
    this.first = Math.max(sizing.leastUnits(), hinted);
  }

  /** Throws the error of the limit that this many entries would pass. */
  check(entries: number): void {
    if (entries <= this.engine.sizing.capacityOf(this.most)) return;
    const units = this.engine.sizing.unitsFor(entries);
    this.engine.budget.check(this.largestOf(units), this.totalOf(units));
  }

  private withPool(units: number): number {
    const plan = this.engine.plan;
    if (plan.preset.addressing !== 'nodes') return units;
    return Math.ceil(units * (Math.max(1, plan.maxLoad) + POOL_MARGIN));
  }

  private largestOf(units: number): number {
    return this.withPool(units) * this.engine.sizing.unitBytes;
  }

  private totalOf(units: number): number {
    const sizing = this.engine.sizing;
    return sizing.bytesFor(this.withPool(units), sizing.stashSlotsFor(units));
  }
}
