/** The quicker insert of a flat table on a device that keeps batch order. It needs its room beforehand. */
import { newSurvey } from '@warpsmith/maps/driver/survey';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Memory } from '@warpsmith/runtime/structure';
import { OP_INSERT, type Pairs, type Writes } from '../generated/flathash-table.js';
import type { Engine, Store } from './store.js';

/** A table grows by a batch's absent items only if at least this share of them seem distinct. */
const LEAST_DISTINCT = 0.9;

export function writesInOrder(engine: Engine): boolean {
  return engine.backend.ordersRequests && !engine.plan.isPerfect;
}

/** Whether the table should make room for all `count` flagged items, as if none of them repeated. */
export async function deservesRoom(
  engine: Engine,
  scratch: Scratch,
  store: Store,
  pairs: Pairs,
  flags: Memory,
  count: number,
): Promise<boolean> {
  const entries = store.size + count;
  if (entries <= engine.sizing.capacityOf(store.table.bucketCount)) return true;
  if (!engine.sizing.allows(entries)) return false;
  const survey = await newSurvey(engine.backend, scratch, pairs.length);
  const kernels = await engine.grouping.keyKernels();
  await kernels.surveyFlagged(pairs.length, pairs.keys, flags, survey.sampleMask, survey.sketch);
  return (await survey.estimate()) - survey.sampleMask >= count * LEAST_DISTINCT;
}

/** `left` is a zero for each pair. */
export async function insertInOrder(
  engine: Engine,
  store: Store,
  pairs: Pairs,
  merge: number,
  left: Memory,
): Promise<void> {
  const writes: Writes = { op: OP_INSERT, merge, left };
  store.stale = true;
  await engine.kernels.writeAtHome(pairs.length, store.table, pairs, writes, false);
  await engine.kernels.insertLeft(1, store.table, pairs, writes);
}
