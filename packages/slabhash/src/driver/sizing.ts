/** How large a table should be, and how large it may be. Arithmetic only. */
import {
  ADDRESSABLE_BYTES,
  refuseAddressing,
  refuseBuffer,
  refuseMaxBytes,
} from '@warpsmith/maps/driver/limits';
import type { Backend, float } from '@warpsmith/runtime/structure';
import type { Layout } from '@warpsmith/maps/driver/slab';
import { bytesFor, slabsWithin } from './layout.js';
import type { Settings } from './plan.js';

const DEFAULT_BUCKETS = 16;
/** A table is sized for this share of `maxLoad`. */
const FRESH_LOAD = 0.75;
/** At a memory limit, buckets take this share of it and leave the rest to the pool. */
const BUCKET_SHARE = 0.75;

export class Sizing {
  readonly maxSlabs: number;
  private readonly allowedSlabs: number;
  private readonly deviceSlabs: number;

  /** `maxBytes` is shared equally by `tables` tables. */
  constructor(
    private readonly backend: Backend,
    private readonly layout: Layout,
    private readonly settings: Settings,
    private readonly tables: number,
  ) {
    const share = Math.floor(settings.maxBytes / tables);
    this.allowedSlabs = share === 0 ? layout.addressableSlabs : slabsWithin(layout, share);
    this.deviceSlabs = Math.floor(backend.maxBufferBytes / (layout.slabWords * 4));
    this.maxSlabs = Math.min(this.allowedSlabs, this.deviceSlabs, layout.addressableSlabs);
  }

  /** Throws the error of the limit that this many slabs would pass. */
  refuse(slabs: number): never {
    const requested = bytesFor(this.layout, slabs);
    if (this.maxSlabs === this.layout.addressableSlabs)
      refuseAddressing(requested, ADDRESSABLE_BYTES);
    if (this.maxSlabs === this.deviceSlabs) refuseBuffer(this.backend, requested);
    refuseMaxBytes(requested * this.tables, this.settings.maxBytes);
  }

  firstBuckets(): number {
    const given = this.settings.bucketCount;
    if (given >= this.maxSlabs) this.refuse(given + 1);
    if (given > 0 && !this.settings.growBuckets) return given;
    const wanted = Math.max(
      given > 0 ? given : DEFAULT_BUCKETS,
      this.bucketsFor(this.settings.capacity),
    );
    return Math.max(given, Math.min(wanted, this.mostBuckets()));
  }

  /** The entries beyond which buckets are added. */
  threshold(buckets: number): number {
    return Math.floor(buckets * this.layout.slots * this.settings.maxLoad);
  }

  /** By how much to multiply the buckets for this many entries: 1 leaves them. */
  splitFactor(buckets: number, slabsInUse: number, entries: number): number {
    if (!this.settings.growBuckets || entries <= this.threshold(buckets)) return 1;
    const wanted = Math.ceil(this.bucketsFor(entries) / buckets);
    const room = Math.min(this.mostBuckets(), this.maxSlabs - slabsInUse);
    return Math.max(1, Math.min(wanted, Math.floor(room / buckets)));
  }

  /** The pool that random keys are likely to need. Too small a guess costs only probes. */
  likelyPool(buckets: number, entries: number): number {
    const load: float = entries / (buckets * this.layout.slots);
    const likely = Math.ceil(buckets * Math.min(load * load * 0.3, load));
    return Math.min(Math.max(1, likely), this.maxSlabs - buckets);
  }

  /** The pool that any keys could need: each insert adds at most a slab, after a full one. */
  surePool(slabsInUse: number, claimed: number, inserts: number): number {
    return Math.min(slabsInUse + inserts, Math.floor((claimed + inserts) / this.layout.slots));
  }

  private bucketsFor(entries: number): number {
    return Math.ceil(entries / (this.layout.slots * this.settings.maxLoad * FRESH_LOAD));
  }

  private mostBuckets(): number {
    return Math.max(1, Math.floor(this.maxSlabs * BUCKET_SHARE));
  }
}
