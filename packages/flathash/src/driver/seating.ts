/** Adds keys under perfect hashing: at home, else by moving their cells, else by building anew. */
import { plainBatch } from '@warpsmith/maps/driver/batch';
import { bitsFor } from '@warpsmith/multisplit/driver/plan';
import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import { CapacityError, type Memory } from '@warpsmith/runtime/structure';
import type { Pairs, Seats } from '../generated/flathash-table.js';
import { allocateStore, newPairs, pick, type Engine, type Store } from './store.js';

/** Each attempt after the first has a new seed and, within the limits, a tenth more buckets. */
const MOST_BUILDS = 12;

/**
 * Gives every pair a place, and its cell the choice that leads there. `origins` are places to give up
 * for them. If some cell finds no choice, or memory runs out, nothing changes.
 */
async function seatAll(
  engine: Engine,
  scratch: Scratch,
  store: Store,
  pairs: Pairs,
  origins: Memory,
): Promise<boolean> {
  const kernels = engine.kernels;
  const table = store.table;
  const length = pairs.length;
  const cells = await scratch.words(length);
  await kernels.nameCells(length, table, pairs.keys, cells);
  const ordered = await engine.indexing.sortByIds(scratch, cells, length, bitsFor(table.cellCount));
  const seats: Seats = {
    cells: ordered.ids,
    keys: await scratch.words(length * engine.plan.keyWords),
    length,
    places: await scratch.words(length),
    choices: await scratch.words(length),
  };
  const unseated = await scratch.words(1);
  await kernels.orderKeys(length, pairs.keys, ordered.positions, seats);
  // Large cells go first, while buckets have room. The last pass repeats those that only lost races.
  const slots = engine.plan.layout.slots;
  for (const least of [slots + 1, Math.ceil(slots * 0.7), 1, 1]) {
    await engine.backend.clear(unseated);
    await kernels.seat(length, table, seats, least, unseated);
  }
  if ((await engine.backend.readWords(unseated, 0, 1))[0] > 0) {
    await kernels.vacate(length, table, seats.places);
    return false;
  }
  await kernels.vacate(Math.floor(origins.bytes / 4), table, origins);
  await kernels.settle(length, table, seats, ordered.positions, pairs);
  return true;
}

/** Moves the cells of the refused keys, with those keys in them. */
async function relocate(
  engine: Engine,
  scratch: Scratch,
  store: Store,
  refused: Pairs,
): Promise<boolean> {
  const cells = await scratch.words(refused.length);
  await engine.kernels.nameCells(refused.length, store.table, refused.keys, cells);
  const groups = await engine.cellGrouping.group(scratch, plainBatch(cells), refused.length);
  const starts = await scratch.words(refused.length + 1);
  await engine.kernels.countMovers(refused.length, store.table, refused, groups.leaders, starts);
  const movers = await newPairs(
    engine,
    scratch,
    await engine.indexing.offsetsOf(starts, refused.length),
  );
  const origins = await scratch.words(movers.length);
  await engine.kernels.listMovers(refused.length, store.table, refused, starts, movers, origins);
  return await seatAll(engine, scratch, store, movers, origins);
}

/** Adds all of the pairs, or says that the table must be built anew and adds none. */
export async function seatsInPlace(
  engine: Engine,
  scratch: Scratch,
  store: Store,
  pairs: Pairs,
): Promise<boolean> {
  const entries = store.size + pairs.length;
  // A batch larger than the table's contents would move most cells anyway.
  if (pairs.length > store.size || entries > engine.sizing.capacityOf(store.table.bucketCount))
    return false;
  const places = await scratch.words(pairs.length);
  const refused = await scratch.bytes(pairs.length);
  const total = await scratch.words(1);
  let added = false;
  try {
    await engine.kernels.addAtHome(pairs.length, store.table, pairs, places, refused, total);
    const count = (await engine.backend.readWords(total, 0, 1))[0];
    added =
      count === 0 ||
      (await relocate(engine, scratch, store, await pick(engine, scratch, pairs, refused, count)));
  } finally {
    if (!added) await engine.kernels.vacate(pairs.length, store.table, places);
  }
  if (added) store.size = entries;
  return added;
}

async function built(engine: Engine, pairs: Pairs, buckets: number, seed: number): Promise<Store> {
  let wanted = buckets;
  for (let attempt = 0; attempt < MOST_BUILDS; attempt += 1) {
    const fresh = await allocateStore(
      engine,
      wanted,
      seed + attempt - (seed + attempt < 2 ** 32 ? 0 : 2 ** 32),
    );
    const scratch = new Scratch(engine.backend);
    try {
      if (await seatAll(engine, scratch, fresh, pairs, await scratch.words(0)))
        fresh.size = pairs.length;
    } finally {
      scratch.free();
      if (fresh.size === 0) fresh.free();
    }
    if (fresh.size > 0) return fresh;
    wanted = engine.sizing.grown(pairs.length, Math.ceil(wanted * 1.1));
  }
  throw new CapacityError(
    `No perfect hash of ${pairs.length} keys was found in ${MOST_BUILDS} builds. Lower maxLoad, or raise maxBytes.`,
    { limit: MOST_BUILDS, requested: MOST_BUILDS + 1, option: 'maxBytes' },
  );
}

/** A new store with the old one's entries and these. */
export async function rebuiltWith(
  engine: Engine,
  scratch: Scratch,
  store: Store,
  pairs: Pairs,
): Promise<Store> {
  const entries = store.size + pairs.length;
  let buckets = store.table.bucketCount;
  if (entries > engine.sizing.capacityOf(buckets))
    buckets = engine.sizing.grown(entries, 2 * buckets);
  let all = pairs;
  if (store.size > 0) {
    all = await newPairs(engine, scratch, entries);
    await store.gather(scratch, all.keys, all.values);
    await engine.kernels.copyPairs(pairs.length, pairs, all, store.size);
  }
  return await built(engine, all, buckets, store.table.seed);
}
