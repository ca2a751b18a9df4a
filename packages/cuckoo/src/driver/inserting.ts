/**
 * One insert. New keys go in first, and are erased again if that fails; only then, when nothing can
 * fail, do the keys already stored get their values. So a failed insert changes nothing.
 */
import { plainBatch, type Batch } from '@warpsmith/maps/driver/batch';
import { mergeCode } from '@warpsmith/maps/driver/merges';
import { newSurvey } from '@warpsmith/maps/driver/survey';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Memory } from '@warpsmith/runtime/structure';
import type { Claims, Supply } from '../generated/cuckoo-engine.js';
import type { Engine } from './engine.js';
import type { Growth } from './growth.js';
import { claimHoles, pick } from './placing.js';
import { walkIn } from './walking.js';

/** A survey can be this much too low. */
const SURVEY_ERROR = 1.04;

export class Insert {
  /** A device that keeps batch order meets most repeats in their buckets, and groups only the rest. */
  private readonly grouped: boolean;

  constructor(
    private readonly engine: Engine,
    private readonly growth: Growth,
    private readonly scratch: Scratch,
    private readonly batch: Batch,
    private readonly length: number,
    private readonly merge: number,
  ) {
    this.grouped = !engine.backend.ordersRequests || engine.plan.isStatic;
  }

  /** `present` flags the items whose keys are stored. */
  async run(given: Memory, present: Memory): Promise<void> {
    const engine = this.engine;
    const length = this.length;
    let leaders = await this.scratch.words(0);
    let values = given;
    let acting = length;
    if (this.grouped) {
      const groups = await engine.grouping.group(this.scratch, this.batch, length);
      values = await engine.grouping.merge(this.scratch, groups, given, length, this.merge);
      leaders = groups.leaders;
      acting = groups.count;
    }
    const flags = await this.scratch.bytes(length);
    const total = await this.scratch.words(1);
    const kernels = await engine.grouping.keyKernels();
    await kernels.flagNewKeys(length, present, this.grouped, leaders, flags, total);
    const added = (await engine.backend.readWords(total, 0, 1))[0];

    if (added > 0 && engine.plan.isStatic) {
      const items: Supply = { keys: this.batch.keys, values, length };
      const supply = await pick(engine, this.scratch, items, flags, added, this.growth.store.size);
      await this.growth.rebuildWith(this.scratch, supply);
    } else if (added > 0) await this.add(values, present, flags, added);

    const changes = engine.plan.valueWords > 0 && this.merge !== mergeCode('first', 'u32');
    if (added === acting || !changes) return;
    await engine.kernels.update(
      length,
      this.growth.store,
      this.batch,
      present,
      this.grouped,
      leaders,
      values,
      this.merge,
      engine.cooperates,
    );
  }

  private async add(values: Memory, present: Memory, flags: Memory, added: number): Promise<void> {
    const engine = this.engine;
    const growth = this.growth;
    await this.makeRoom(flags, added);
    const places = await this.scratch.words(this.length);
    try {
      const claims: Claims = {
        turns: flags,
        turn: 1,
        choice: 0,
        places,
        values,
        merge: this.merge,
      };
      let rest = await claimHoles(
        engine,
        this.scratch,
        growth.store,
        this.batch,
        this.length,
        claims,
      );
      if (!this.grouped) rest = await this.distinct(rest);
      await growth.store.refresh();
      await growth.makeRoom(growth.store.size + rest.length, growth.store.size + rest.length);
      await walkIn(engine, growth.store, rest);
    } catch (error) {
      growth.store.stale = true;
      await engine.kernels.locate(this.length, growth.store, this.batch, places, engine.cooperates);
      await engine.kernels.remove(
        this.length,
        growth.store,
        this.batch.keys,
        this.length,
        places,
        true,
        present,
      );
      throw error;
    }
  }

  /** Unless they are grouped, the flagged items may be few keys many times over. */
  private async makeRoom(flags: Memory, added: number): Promise<void> {
    const size = this.growth.store.size;
    if (this.grouped || !this.growth.isOutgrownBy(size + added)) {
      await this.growth.makeRoom(size + added, size + added);
      return;
    }
    const survey = await newSurvey(this.engine.backend, this.scratch, this.length);
    const kernels = await this.engine.grouping.keyKernels();
    await kernels.surveyFlagged(
      this.length,
      this.batch.keys,
      flags,
      survey.sampleMask,
      survey.sketch,
    );
    const estimate = await survey.estimate();
    const likely = Math.min(added, Math.ceil(estimate * SURVEY_ERROR));
    await this.growth.makeRoom(size + likely, size + survey.surely(estimate));
  }

  private async distinct(items: Supply): Promise<Supply> {
    if (items.length < 2) return items;
    const grouping = this.engine.grouping;
    const groups = await grouping.group(this.scratch, plainBatch(items.keys), items.length);
    if (groups.count === items.length) return items;
    const values = await grouping.merge(
      this.scratch,
      groups,
      items.values,
      items.length,
      this.merge,
    );
    const flags = await this.scratch.bytes(items.length);
    await (await grouping.keyKernels()).flagLeaders(items.length, groups.leaders, flags);
    const merged: Supply = { keys: items.keys, values, length: items.length };
    return await pick(this.engine, this.scratch, merged, flags, groups.count, 0);
  }
}
