/** How many buckets a table has. The count is always a prime. */
import { ADDRESSABLE_BYTES, Budget } from '@warpsmith/maps/driver/limits';
import type { Backend } from '@warpsmith/runtime/structure';
import { FEWEST_BUCKETS, type TablePlan } from './plan.js';
import { primeFrom } from './primes.js';

export class Sizing {
  private readonly budget: Budget;
  /** The limits allow no more, though this may not be a prime. */
  private readonly most: number;

  constructor(
    backend: Backend,
    private readonly plan: TablePlan,
  ) {
    this.budget = new Budget(backend, plan.settings.maxBytes, ADDRESSABLE_BYTES);
    let low = FEWEST_BUCKETS;
    let high = 2 ** 30;
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (this.budget.allows(middle * plan.bucketBytes, plan.bytesFor(middle) * plan.shares))
        low = middle;
      else high = middle - 1;
    }
    this.most = low;
  }

  capacityOf(buckets: number): number {
    return Math.floor(buckets * this.plan.layout.slots * this.plan.settings.maxLoad);
  }

  allows(entries: number): boolean {
    return primeFrom(this.bucketsFor(entries), 1) <= this.most;
  }

  first(): number {
    return this.upTo(this.bucketsFor(this.plan.settings.capacity));
  }

  /** For this many entries, and as near to `wanted` buckets as the limits allow. Throws if they cannot fit. */
  grown(entries: number, wanted: number): number {
    const needed = primeFrom(this.bucketsFor(entries), 1);
    this.budget.check(
      needed * this.plan.bucketBytes,
      this.plan.bytesFor(needed) * this.plan.shares,
    );
    return this.upTo(Math.max(needed, wanted));
  }

  private bucketsFor(entries: number): number {
    let buckets = Math.max(
      FEWEST_BUCKETS,
      Math.floor(entries / (this.plan.layout.slots * this.plan.settings.maxLoad)),
    );
    while (this.capacityOf(buckets) < entries) buckets += 1;
    return buckets;
  }

  private upTo(wanted: number): number {
    const above = primeFrom(Math.min(wanted, this.most), 1);
    return above <= this.most ? above : primeFrom(this.most, -1);
  }
}
