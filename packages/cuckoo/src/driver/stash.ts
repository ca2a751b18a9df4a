/** Keeps a stash between the sizes at which it is quick and at which it is wasteful. */
import { COUNT_BLANK, COUNT_STASHED, COUNT_STASH_USED } from '../generated/cuckoo-engine.js';
import type { Engine } from './engine.js';
import type { Store } from './store.js';

/** The entries that the stash can take before its probes get long. */
export function stashRoom(store: Store): number {
  return Math.floor(store.stashSlots * 0.75) - store.stashUsed;
}

/** Leaves the stash at most half used once `incoming` more entries are in it. */
export async function fitStash(engine: Engine, store: Store, incoming: number): Promise<void> {
  const usual = engine.sizing.stashSlotsFor(store.units);
  const slots = Math.max(usual, 4 * store.stashed, 2 * (store.stashed + incoming));
  const bytes = engine.sizing.stashBytes(slots);
  const total = store.heldBytes() - store.stash.bytes + bytes;
  const isCrowded = 2 * (store.stashUsed + incoming) > store.stashSlots;
  const isAwry = 2 * store.stashSlots < usual || store.stashSlots > 2 * slots;
  if (isCrowded) engine.budget.check(bytes, total);
  else if (!isAwry || !engine.budget.allows(bytes, total)) return;

  const old = store.stash;
  const oldSlots = store.stashSlots;
  store.stash = await engine.backend.allocate(bytes);
  store.stashSlots = slots;
  for (const counter of [COUNT_STASHED, COUNT_BLANK, COUNT_STASH_USED]) {
    await store.setCounter(counter, 0);
  }
  store.stale = true;
  await engine.kernels.restash(oldSlots + 1, store, old);
  old.free();
  await store.refresh();
}
