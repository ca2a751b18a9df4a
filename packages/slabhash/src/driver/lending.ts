/** Lends a table to a user's kernel, and then stores the inserts that had to wait. */
import { plainBatch } from '@warpsmith/maps/driver/batch';
import type { Lent, Terms } from '@warpsmith/maps/driver/view';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import { CapacityError } from '@warpsmith/runtime/structure';
import type { SlabTable } from './table.js';

export async function lendTable(table: SlabTable, scratch: Scratch, terms: Terms): Promise<Lent> {
  if (terms.writes) await table.growth.prepareToFill();
  const store = table.growth.store;
  const room = terms.writes ? terms.room : 0;
  // WebGPU binds no empty buffer.
  const places = Math.max(1, room);
  return {
    buffers: {
      slabs: store.slabs,
      bitmap: store.bitmap,
      counters: store.counters,
      waitingKeys: await scratch.words(places * table.layout.keyWords),
      waitingValues: await scratch.words(places * table.layout.valueWords),
      waitingCount: await scratch.words(1),
    },
    scalars: {
      bucketCount: store.bucketCount,
      // A reserved tail stays out of reach, or a few buckets could grow long chains in it.
      poolSlabs: store.activeSlabs,
      activeSlabs: store.activeSlabs,
      seed: store.seed,
      room,
      merge: terms.merge,
      racing: terms.writes ? 1 : 0,
    },
  };
}

export async function takeTableBack(
  table: SlabTable,
  scratch: Scratch,
  terms: Terms,
  lent: Lent,
): Promise<void> {
  if (!terms.writes) return;
  table.growth.store.stale = true;
  const waiting = (await table.backend.readWords(lent.buffers['waitingCount'], 0, 1))[0];
  const batch = plainBatch(lent.buffers['waitingKeys']);
  const values = lent.buffers['waitingValues'];
  if (waiting === 0 || terms.room === 0) await table.growth.settle();
  await table.insert(scratch, batch, Math.min(waiting, terms.room), values, terms.merge);
  if (waiting <= terms.room) return;
  throw new CapacityError(
    `A kernel left more than ${terms.room} inserts waiting for room, so some were dropped. Give it the table's writer, with a larger number of inserts.`,
    { limit: terms.room, requested: waiting },
  );
}
