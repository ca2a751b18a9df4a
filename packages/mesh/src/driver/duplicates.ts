/** Searches for equal tuples: by hash-fight, by sorting their hashes, or by sorting the tuples. */
import type { Floats, Words } from '@warpsmith/toolkit';
import { FACES, FNV, MIXED, MORTON, XOR } from '../generated/launchers/index.mjs';
import { allItems, countUp, emptySet, select, sortedBy, type ItemList, type Job } from './lists.js';

export const METHODS = ['hashFight', 'sort', 'sortById'];
export const HASHES = ['fnv', 'morton', 'xor'];

/** A round that leaves more than this share has met a poor hash. */
const STALLED = 0.75;

export interface Tuples {
  readonly ids: Words;
  readonly width: number;
  readonly form: number;
  readonly count: number;
}

export interface Method {
  readonly name: string;
  readonly hash: string;
  /** For the Morton hash, unless there are none. */
  readonly points: Floats;
  readonly pointCount: number;
}

export class Search {
  constructor(
    private readonly job: Job,
    private readonly tuples: Tuples,
    private readonly codes: Words,
    private readonly pointCount: number,
    readonly repeated: Words,
    private readonly wantsFirsts: boolean,
    readonly firsts: Words,
  ) {}

  /** Every slot's winner settles itself and its twins, so each round leaves fewer. */
  async byFighting(hash: number): Promise<void> {
    const job = this.job;
    const tuples = this.tuples;
    let list = await allItems(job, tuples.count);
    let kind = hash;
    while (list.length > 0) {
      const homes = await this.hashesOf(list, kind, list.length);
      const slots = await job.scratch.words(list.length);
      const left = await emptySet(job, list.length);
      await job.kernels.fight(
        list.length,
        list.items,
        list.isListed,
        list.length,
        homes,
        this.wantsFirsts,
        slots,
      );
      await job.kernels.checkFights(
        list.length,
        tuples.ids,
        tuples.width,
        tuples.form,
        list.items,
        list.isListed,
        list.length,
        homes,
        slots,
        this.repeated,
        this.wantsFirsts,
        this.firsts,
        left,
      );
      const losers = await select(job, list, left, false);
      for (const array of [homes, slots, left, list.items]) job.scratch.release(array);
      if (kind >= MIXED || losers.length > STALLED * list.length) kind = Math.max(MIXED, kind + 1);
      list = losers;
    }
  }

  async bySortingHashes(hash: number): Promise<void> {
    const job = this.job;
    const tuples = this.tuples;
    const hashes = await this.hashesOf(await allItems(job, tuples.count), hash, 0);
    const items = await countUp(job, tuples.count);
    const ordered = await job.scratch.sortWithWords(hashes, items, 32);
    job.scratch.release(hashes);
    job.scratch.release(items);
    const left = await emptySet(job, tuples.count);
    await job.kernels.matchRuns(
      tuples.count,
      tuples.ids,
      tuples.width,
      tuples.form,
      ordered.values,
      tuples.count,
      ordered.keys,
      this.repeated,
      this.wantsFirsts,
      this.firsts,
      left,
    );
    const list: ItemList = { items: ordered.values, isListed: true, length: tuples.count };
    const crowded = await select(job, list, left, false);
    if (crowded.length > 0) await this.bySortingTuples(crowded.items, crowded.length);
  }

  /** Equal ones of these items must ascend. */
  async bySortingTuples(unsorted: Words, length: number): Promise<void> {
    const job = this.job;
    const tuples = this.tuples;
    let items = unsorted;
    for (let word = tuples.width - 1; word >= 0; word -= 1) {
      const keys = await job.scratch.words(length);
      await job.kernels.wordOfTuples(
        length,
        tuples.ids,
        tuples.width,
        tuples.form,
        items,
        word,
        keys,
      );
      items = await sortedBy(job, keys, items, 32);
    }
    await job.kernels.matchSorted(
      length,
      tuples.ids,
      tuples.width,
      tuples.form,
      items,
      this.repeated,
      this.wantsFirsts,
      this.firsts,
    );
  }

  private async hashesOf(list: ItemList, kind: number, slots: number): Promise<Words> {
    const tuples = this.tuples;
    const hashes = await this.job.scratch.words(list.length);
    await this.job.kernels.hashTuples(
      list.length,
      tuples.ids,
      tuples.width,
      tuples.form,
      list.items,
      list.isListed,
      kind,
      this.codes,
      this.pointCount,
      slots,
      hashes,
    );
    return hashes;
  }
}

export async function search(
  job: Job,
  tuples: Tuples,
  method: Method,
  wantsFirsts: boolean,
): Promise<Search> {
  const codes = await job.scratch.words(method.pointCount);
  const bounds = await job.scratch.words(6);
  await job.kernels.boundPoints(method.pointCount, method.points, bounds);
  await job.kernels.codePoints(method.pointCount, method.points, bounds, codes);
  const firsts = await job.scratch.words(wantsFirsts ? tuples.count : 0);
  const found = new Search(
    job,
    tuples,
    codes,
    method.pointCount,
    await emptySet(job, tuples.count),
    wantsFirsts,
    firsts,
  );
  const hash = method.hash === 'fnv' ? FNV : method.hash === 'xor' ? XOR : MORTON;
  if (method.name === 'hashFight') await found.byFighting(hash);
  else if (method.name === 'sort') await found.bySortingHashes(hash);
  else await found.bySortingTuples(await countUp(job, tuples.count), tuples.count);
  return found;
}

/** The faces that only one cell has, in the order of their cells. */
export async function listExternal(
  job: Job,
  cells: Words,
  cellCount: number,
  method: Method,
): Promise<ItemList> {
  const faces: Tuples = { ids: cells, width: 3, form: FACES, count: 4 * cellCount };
  const found = await search(job, faces, method, false);
  return await select(job, await allItems(job, faces.count), found.repeated, true);
}
