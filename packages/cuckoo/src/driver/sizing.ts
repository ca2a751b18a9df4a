/** How many units a table should have, and the memory that they take. Arithmetic only. */
import { bitsFor } from '@warpsmith/multisplit/driver/plan';
import type { float } from '@warpsmith/runtime/structure';
import type { Plan } from './plan.js';

/** At least what the kernels' counters take. */
const COUNTER_BYTES = 32;
const DEFAULT_SLOTS = 128;
const FEWEST_STASH_SLOTS = 128;
const SLOTS_A_STASH_SLOT = 128;
/** Places from 2^31 on are the stash's, and words are addressed with 32 bits. */
const MOST_SLOTS = 2 ** 31 - 1;
const MOST_BUCKETS = 2 ** 29;
/** Keeps a product such as 0.95 * 20 from being rounded to the wrong side of a whole number. */
const SLACK = 1e-6;

export class Sizing {
  readonly unitSlots: number;
  readonly unitBytes: number;
  readonly addressableUnits: number;

  constructor(private readonly plan: Plan) {
    this.unitSlots = plan.unitBuckets * plan.slots;
    this.unitBytes = plan.unitBuckets * plan.bucketWords * 4;
    this.addressableUnits = Math.min(
      Math.floor(MOST_SLOTS / this.unitSlots),
      Math.floor((0xffffffff * 4) / this.unitBytes),
      MOST_BUCKETS,
    );
  }

  /** The most entries within `maxLoad`. */
  capacityOf(units: number): number {
    return Math.floor(units * this.unitSlots * this.plan.maxLoad + SLACK);
  }

  stashSlotsFor(units: number): number {
    return Math.max(FEWEST_STASH_SLOTS, Math.ceil((units * this.unitSlots) / SLOTS_A_STASH_SLOT));
  }

  stashBytes(stashSlots: number): number {
    return (stashSlots + 1) * (1 + this.plan.keyWords + this.plan.valueWords) * 4;
  }

  linkBytes(units: number): number {
    return this.plan.hasLinks ? units * 4 : 0;
  }

  /** `units` includes the pool's nodes. */
  bytesFor(units: number, stashSlots: number): number {
    const others = this.linkBytes(units) + this.stashBytes(stashSlots) + COUNTER_BYTES;
    return units * this.unitBytes + others;
  }

  /** The nearest count at or above this one that the preset can have. */
  validFrom(units: number): number {
    const wanted = Math.max(units, this.plan.fewestUnits);
    return Math.ceil(wanted / this.grainAt(wanted)) * this.grainAt(wanted);
  }

  validUpTo(units: number): number {
    const wanted = Math.max(units, this.plan.fewestUnits);
    return Math.floor(wanted / this.grainAt(wanted)) * this.grainAt(wanted);
  }

  unitsFor(entries: number): number {
    return this.validFrom(Math.ceil(entries / (this.unitSlots * this.plan.maxLoad) - SLACK / 1000));
  }

  /** Before the capacity hint, which gives way to a limit. */
  leastUnits(): number {
    const given = this.plan.settings.bucketCount;
    return this.validFrom(given > 0 ? given : Math.ceil(DEFAULT_SLOTS / this.unitSlots));
  }

  /** By the preset's step at least, so that a stream of small batches resizes rarely. */
  grown(units: number, entries: number): number {
    let roomy = Math.ceil(units * this.plan.preset.step);
    if (this.plan.minLoad > 0) roomy = Math.min(roomy, this.mostFor(entries, this.plan.minLoad));
    return Math.max(this.unitsFor(entries), this.validUpTo(roomy));
  }

  shrunk(units: number, entries: number): number {
    if (entries >= units * this.unitSlots * this.plan.minLoad) return units;
    const load = this.plan.minLoad * this.plan.preset.step;
    return Math.max(this.unitsFor(entries), this.validUpTo(this.mostFor(entries, load)));
  }

  private mostFor(entries: number, load: float): number {
    return Math.floor(entries / (this.unitSlots * load));
  }

  /** A compact table doubles, and so does one subtable at a time. */
  private grainAt(units: number): number {
    if (!this.plan.isCompact && !this.plan.preset.hasSubtables) return 1;
    return 2 ** (bitsFor(Math.floor(units / this.plan.parts) + 1) - 1);
  }
}
