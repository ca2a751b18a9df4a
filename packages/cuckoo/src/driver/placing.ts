/** The quick ways into a table, which move no stored key. Walkers take what they leave. */
import { plainBatch, type Batch } from '@warpsmith/maps/driver/batch';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Memory } from '@warpsmith/runtime/structure';
import {
  MOST_MEMBERS,
  type Claims,
  type Partitions,
  type Supply,
  type Tickets,
} from '../generated/cuckoo-engine.js';
import type { Engine } from './engine.js';
import type { Store } from './store.js';
import { walkIn } from './walking.js';

const ROLLS_AN_ITEM = 4;
const PARTITION_SEEDS = 4;

/** The `count` flagged items, in order, with room for `spare` more after them. */
export async function pick(
  engine: Engine,
  scratch: Scratch,
  items: Supply,
  flags: Memory,
  count: number,
  spare: number,
): Promise<Supply> {
  const plan = engine.plan;
  const keys = await scratch.words((count + spare) * plan.keyWords);
  const values = await scratch.words((count + spare) * plan.valueWords);
  await engine.indexing.copyFlagged(scratch, items.keys, plan.keyWords, flags, items.length, keys);
  await engine.indexing.copyFlagged(
    scratch,
    items.values,
    plan.valueWords,
    flags,
    items.length,
    values,
  );
  return { keys, values, length: count };
}

async function pickRefused(
  engine: Engine,
  scratch: Scratch,
  items: Supply,
  turns: Memory,
  last: number,
): Promise<Supply> {
  const total = await scratch.words(1);
  await engine.kernels.flagRefused(items.length, turns, last, total);
  const count = (await engine.backend.readWords(total, 0, 1))[0];
  return await pick(engine, scratch, items, turns, count, 0);
}

/** Fills holes with the items whose turn is `first.turn`, and returns those that found none. */
export async function claimHoles(
  engine: Engine,
  scratch: Scratch,
  store: Store,
  batch: Batch,
  length: number,
  first: Claims,
): Promise<Supply> {
  const drawsTickets = !engine.backend.ordersRequests;
  const rollCount = drawsTickets ? Math.min(store.bucketCount, ROLLS_AN_ITEM * length) : 0;
  const tickets: Tickets = { rolls: await scratch.words(rollCount), rollCount };
  store.stale = true;
  for (let choice = 0; choice < store.hashCount; choice += 1) {
    const claims: Claims = {
      turns: first.turns,
      turn: first.turn + choice,
      choice,
      places: first.places,
      values: first.values,
      merge: first.merge,
    };
    if (drawsTickets && choice > 0) await engine.backend.clear(tickets.rolls);
    await engine.kernels.claim(length, store, batch, claims, tickets, engine.cooperates);
    if (drawsTickets) await engine.kernels.fillClaims(length, store, batch.keys, claims);
  }
  const items: Supply = { keys: batch.keys, values: first.values, length };
  return await pickRefused(engine, scratch, items, first.turns, first.turn + store.hashCount);
}

/** Reseeds the table while a partition overflows, which for a good hash is seldom even once. */
async function buildPartitions(
  engine: Engine,
  scratch: Scratch,
  store: Store,
  supply: Supply,
): Promise<Supply> {
  const partitions: Partitions = {
    members: await scratch.words(store.units * MOST_MEMBERS),
    sizes: await scratch.words(store.units),
    refused: await scratch.bytes(supply.length),
  };
  const excess = await scratch.words(1);
  await engine.kernels.partition(supply.length, store, supply, partitions, excess);
  for (let attempt = 1; attempt < PARTITION_SEEDS; attempt += 1) {
    if ((await engine.backend.readWords(excess, 0, 1))[0] === 0) break;
    for (const memory of [partitions.sizes, partitions.refused, excess]) {
      await engine.backend.clear(memory);
    }
    store.seed += store.seed < 2 ** 31 ? 0x61c88647 : -0x61c88646;
    await engine.kernels.partition(supply.length, store, supply, partitions, excess);
  }
  store.stale = true;
  await engine.kernels.buildPartition(store.units, store, supply, partitions);
  return await pickRefused(engine, scratch, supply, partitions.refused, 1);
}

/** Stores distinct entries in an empty table. */
export async function fill(
  engine: Engine,
  scratch: Scratch,
  store: Store,
  supply: Supply,
): Promise<void> {
  if (supply.length === 0) return;
  if (engine.plan.isStatic) {
    await walkIn(engine, store, await buildPartitions(engine, scratch, store, supply));
  } else {
    const claims: Claims = {
      turns: await scratch.bytes(supply.length),
      turn: 0,
      choice: 0,
      places: await scratch.words(engine.backend.ordersRequests ? 0 : supply.length),
      values: supply.values,
      merge: 0,
    };
    const batch = plainBatch(supply.keys);
    await walkIn(
      engine,
      store,
      await claimHoles(engine, scratch, store, batch, supply.length, claims),
    );
  }
  await store.refresh();
}
