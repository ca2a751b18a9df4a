/** A HashFight table. `templates/flathash/fight.ts` describes its rounds. */
import { ADDRESSABLE_BYTES, Budget } from '@warpsmith/maps/driver/limits';
import { mergeCode } from '@warpsmith/maps/driver/merges';
import { Sorter, type Pairs } from '@warpsmith/maps/driver/sorted';
import { newSurvey } from '@warpsmith/maps/driver/survey';
import { wordsOf } from '@warpsmith/multisplit/driver/plan';
import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import {
  loadKernels,
  type Backend,
  type float,
  type KernelCatalog,
  type Memory,
} from '@warpsmith/runtime/structure';
import {
  FightKernels,
  type Answers,
  type Round,
  type Subtables,
} from '../generated/flathash-fight.js';
import { fightModule } from './plan.js';

/** Far more than 2^30 keys need. Whatever is left then goes to the tail. */
const MOST_ROUNDS = 32;

export interface FightSettings {
  readonly key: string;
  readonly value: string;
  readonly slotsPerKey: float;
  readonly tailSize: number;
  readonly seed: number;
}

export interface HashFightStats {
  readonly size: number;
  readonly rounds: number;
  /** The entries of the sorted tail. */
  readonly tail: number;
  readonly bytes: number;
}

export class FightTable {
  private count = 0;
  /** Those of all subtables and the tail. */
  private slots = 0;

  constructor(
    private readonly backend: Backend,
    private readonly kernels: FightKernels,
    private readonly sorter: Sorter,
    private readonly settings: FightSettings,
    private readonly held: Scratch,
    private table: Subtables,
  ) {}

  /** Once, before any other call. */
  async load(scratch: Scratch, keys: Memory, length: number, values: Memory): Promise<void> {
    let left: Pairs = { keys, values, length };
    let distinct = await this.estimateDistinct(scratch, left);
    const starts: number[] = [0];
    // There is always a first subtable, where every search begins.
    while (
      starts.length === 1 ||
      (distinct > this.settings.tailSize && starts.length <= MOST_ROUNDS)
    ) {
      const size = Math.max(1, Math.ceil(distinct * this.settings.slotsPerKey));
      left = await this.fight(scratch, left, starts.length - 1, size);
      distinct = await this.estimateDistinct(scratch, left);
      starts.push(this.slots);
    }
    if (left.length > 0)
      left = await this.sorter.sortDistinct(
        scratch,
        left,
        this.sorter.valueWords,
        mergeCode('last', 'u32'),
      );
    await this.kernels.writeTail(
      left.length,
      left.keys,
      left.values,
      this.table.entries,
      await this.extend(left.length),
    );
    await this.backend.writeWords(this.table.starts, 0, starts);
    this.count += left.length;
    this.table = {
      entries: this.table.entries,
      starts: this.table.starts,
      rounds: starts.length - 1,
      firstSize: starts[1],
      tailLength: left.length,
      seed: this.settings.seed,
    };
  }

  async find(
    _scratch: Scratch,
    keys: Memory,
    length: number,
    values: Memory,
    found: Memory,
  ): Promise<void> {
    await this.search(keys, length, { values, wantsValues: true, found });
  }

  async contains(scratch: Scratch, keys: Memory, length: number, found: Memory): Promise<void> {
    await this.search(keys, length, { values: await scratch.words(0), wantsValues: false, found });
  }

  async entries(scratch: Scratch, keys: Memory, values: Memory): Promise<void> {
    const places = await scratch.words(this.slots + 1);
    await this.kernels.countEntries(this.slots, this.table, places);
    await this.sorter.indexing.scan(places, this.slots + 1);
    await this.kernels.gatherEntries(this.slots, this.table, places, keys, values);
  }

  async size(): Promise<number> {
    return this.count;
  }

  async stats(): Promise<HashFightStats> {
    const table = this.table;
    return {
      size: this.count,
      rounds: table.rounds,
      tail: table.tailLength,
      bytes: table.entries.bytes + table.starts.bytes,
    };
  }

  free(): void {
    this.held.free();
  }

  private async search(keys: Memory, length: number, answers: Answers): Promise<void> {
    await this.kernels.find(length, this.table, keys, answers, false);
  }

  /** So that repeats do not inflate a subtable. */
  private async estimateDistinct(scratch: Scratch, pairs: Pairs): Promise<number> {
    const survey = await newSurvey(this.backend, scratch, pairs.length);
    const kernels = await this.sorter.grouping.keyKernels();
    await kernels.surveyAll(pairs.length, pairs.keys, survey.sampleMask, survey.sketch);
    return Math.min(pairs.length, await survey.estimate());
  }

  /** Adds this many slots, and returns the first. */
  private async extend(slots: number): Promise<number> {
    const bytes = (this.slots + slots) * (this.sorter.keyWords + this.sorter.valueWords) * 4;
    new Budget(this.backend, 0, ADDRESSABLE_BYTES).check(bytes, bytes);
    await this.backend.resize(this.table.entries, bytes);
    this.slots += slots;
    return this.slots - slots;
  }

  /** Adds a subtable, and returns the losers in their order. */
  private async fight(
    scratch: Scratch,
    pairs: Pairs,
    number: number,
    size: number,
  ): Promise<Pairs> {
    const start = await this.extend(size);
    const own = new Scratch(this.backend);
    try {
      const round: Round = {
        keys: pairs.keys,
        values: pairs.values,
        length: pairs.length,
        winners: await own.words(size),
        size,
        number,
        seed: this.settings.seed,
      };
      const lost = await own.bytes(pairs.length);
      const losers = await own.words(1);
      const crowned = await own.words(1);
      await this.kernels.fight(pairs.length, round);
      await this.kernels.judge(pairs.length, round, lost, losers);
      await this.kernels.crown(size, round, this.table.entries, start, crowned);
      this.count += (await this.backend.readWords(crowned, 0, 1))[0];
      const count = (await this.backend.readWords(losers, 0, 1))[0];
      return await this.sorter.pick(scratch, pairs, this.sorter.valueWords, lost, count);
    } finally {
      own.free();
    }
  }
}

/** Empty until it is loaded. */
export async function openFight(
  backend: Backend,
  catalog: KernelCatalog,
  settings: FightSettings,
): Promise<FightTable> {
  const request = fightModule(settings.key, settings.value, backend.target);
  const kernels = await loadKernels(backend, FightKernels, request, catalog);
  // The tail is searched by unsigned comparisons.
  const sorter = new Sorter(
    backend,
    catalog,
    wordsOf(settings.key) === 2 ? 'u64' : 'u32',
    settings.value,
  );
  const held = new Scratch(backend);
  try {
    const table: Subtables = {
      entries: await held.words(0),
      starts: await held.words(MOST_ROUNDS + 1),
      rounds: 0,
      firstSize: 0,
      tailLength: 0,
      seed: 0,
    };
    return new FightTable(backend, kernels, sorter, settings, held, table);
  } catch (error) {
    held.free();
    throw error;
  }
}
