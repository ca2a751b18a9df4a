/** Makes room under open addressing, so that the launch that adds keys cannot fail. */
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

/** Whether this many more entries fit as the store is. Tombstones may take half of the spare slots. */
export function hasRoom(engine: Engine, store: Store, more: number): boolean {
  const buckets = store.table.bucketCount;
  const capacity = engine.sizing.capacityOf(buckets);
  const tolerated = (capacity + buckets * engine.plan.layout.slots) / 2;
  return store.size + more <= capacity && store.size + more + store.tombstones <= tolerated;
}

/** For a store that has no room: a new one that has. */
export async function withRoom(engine: Engine, store: Store, more: number): Promise<Store> {
  const buckets = store.table.bucketCount;
  const entries = store.size + more;
  const grows = entries > engine.sizing.capacityOf(buckets);
  return await rehashed(engine, store, grows ? engine.sizing.grown(entries, 2 * buckets) : buckets);
}
