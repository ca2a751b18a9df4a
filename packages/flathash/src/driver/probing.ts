/** Adds keys under open addressing. Room is made first, so the launch that adds them cannot fail. */
import type { Pairs } from '../generated/flathash-table.js';
import { allocateStore, type Engine, type Store } from './store.js';

/** A new store with the same entries, and no tombstones. The old one is left as it is. */
export async function rehashed(engine: Engine, store: Store, buckets: number): Promise<Store> {
  const fresh = await allocateStore(engine, buckets, store.table.seed);
  try {
    if (store.size > 0)
      await engine.kernels.rehash(store.table.bucketCount, store.table, fresh.table);
    await engine.backend.clear(fresh.table.counters);
  } catch (error) {
    fresh.free();
    throw error;
  }
  fresh.size = store.size;
  return fresh;
}

/** Returns the store that then has every entry: this one, or a new one. */
export async function addByProbing(engine: Engine, store: Store, pairs: Pairs): Promise<Store> {
  const buckets = store.table.bucketCount;
  const entries = store.size + pairs.length;
  const capacity = engine.sizing.capacityOf(buckets);
  // Tombstones may take half of the slots that a full table leaves empty.
  const tolerated = (capacity + buckets * engine.plan.layout.slots) / 2;
  let target = store;
  if (entries > capacity)
    target = await rehashed(engine, store, engine.sizing.grown(entries, 2 * buckets));
  else if (entries + store.tombstones > tolerated) target = await rehashed(engine, store, buckets);
  await engine.kernels.add(pairs.length, target.table, pairs);
  target.size = entries;
  target.stale = true;
  return target;
}
