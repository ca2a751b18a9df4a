/** Merges of a new run with the stack's levels. They write only scratch memory. */
import { unsignedValue } from '@warpsmith/maps/driver/modules';
import type { Pairs } from '@warpsmith/maps/driver/sorted';
import type { Column, Job } from '@warpsmith/multisplit/driver/job';
import { fixedLength } from '@warpsmith/multisplit/driver/pass';
import { mergeUnchecked, type Side } from '@warpsmith/multisplit/driver/merge';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Memory } from '@warpsmith/runtime/structure';
import type { Engine, Run } from './engine.js';
import type { Level, Stack } from './stack.js';

/** Zeroed room for a run. A side without tombstones writes no marks. */
interface Room {
  readonly keys: Memory;
  readonly values: Memory;
  readonly marks: Memory;
}

/** Ties go to the run, which is newer. Marks ride along in a second pass, when there are any. */
async function mergeLevel(
  engine: Engine,
  scratch: Scratch,
  stack: Stack,
  run: Run,
  level: Level,
  room: Room,
): Promise<Run> {
  const sorter = engine.sorter;
  const key = unsignedValue(sorter.keyWords);
  const tombstones = run.tombstones + level.tombstones;
  const job: Job = {
    backend: engine.backend,
    catalog: engine.catalog,
    scratch,
    length: fixedLength(run.length, run.keys),
  };
  const newer: Column = { memory: run.keys, element: key };
  const older: Column = { memory: stack.ranks, element: key };
  const value = unsignedValue(sorter.valueWords);
  const a: Side = {
    keys: newer,
    values: { memory: run.values, element: value },
    limit: run.length,
  };
  const b: Side = {
    keys: older,
    values: { memory: stack.values, element: value },
    limit: level.length,
  };
  await mergeUnchecked(job, a, b, level.first, 0, { keys: room.keys, values: room.values });
  if (tombstones > 0) {
    const markedA: Side = {
      keys: newer,
      values: marksOf(run.marks, run.tombstones),
      limit: run.length,
    };
    const markedB: Side = {
      keys: older,
      values: marksOf(stack.marks, level.tombstones),
      limit: level.length,
    };
    await mergeUnchecked(job, markedA, markedB, level.first, 0, {
      keys: room.keys,
      values: room.marks,
    });
  }
  return {
    keys: room.keys,
    values: room.values,
    length: run.length + level.length,
    marks: room.marks,
    tombstones,
  };
}

function marksOf(memory: Memory, tombstones: number): Column {
  return { memory, element: tombstones > 0 ? 'u32' : 'none' };
}

/** The run, merged with all but the oldest `kept` levels, newest first. */
export async function mergeDown(
  engine: Engine,
  scratch: Scratch,
  stack: Stack,
  run: Run,
  kept: number,
): Promise<Run> {
  let merged = run;
  for (let level = stack.levelCount - 1; level >= kept; level -= 1) {
    const older = stack.levels[level];
    if (older.length > 0) {
      const length = merged.length + older.length;
      const room: Room = {
        keys: await scratch.words(length * engine.sorter.keyWords),
        values: await scratch.words(length * engine.sorter.valueWords),
        marks: await scratch.words(merged.tombstones + older.tombstones > 0 ? length : 0),
      };
      const newer = merged;
      merged = await mergeLevel(engine, scratch, stack, newer, older, room);
      for (const memory of [newer.keys, newer.values, newer.marks]) memory.free();
    }
  }
  return merged;
}

/** Of a run that has every level in it: each key's newest entry, unless that is a tombstone. */
export async function dropDead(engine: Engine, scratch: Scratch, run: Run): Promise<Run> {
  const flags = await scratch.bytes(run.length);
  const total = await scratch.words(1);
  await engine.kernels.flagLive(run.length, run.keys, run.tombstones > 0, run.marks, flags, total);
  const count = (await engine.backend.readWords(total, 0, 1))[0];
  if (count === run.length) return run;
  const all: Pairs = { keys: run.keys, values: run.values, length: run.length };
  const live = await engine.sorter.pick(scratch, all, engine.sorter.valueWords, flags, count);
  return { keys: live.keys, values: live.values, length: count, marks: run.marks, tombstones: 0 };
}
