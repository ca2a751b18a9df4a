/** Counts, lists and finds the first of a text's matches, for one pattern or many. */
import type { Columns } from '@warpsmith/multisplit/driver/columns';
import { groupCount } from '@warpsmith/multisplit/driver/launching';
import { fixedLength } from '@warpsmith/multisplit/driver/pass';
import { openPrefix } from '@warpsmith/multisplit/driver/prefix';
import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import { sort } from '@warpsmith/multisplit/driver/sort';
import {
  ArgumentError,
  CapacityError,
  loadKernels,
  type Backend,
  type KernelCatalog,
  type Memory,
} from '@warpsmith/runtime/structure';
import {
  EARLIEST,
  HitsKernels,
  NOWHERE,
  OVERFLOWED,
  SUMMARY_WORDS,
  TOTAL_HIGH,
  TOTAL_LOW,
} from '../generated/strmatch-hits.js';
import type { Ledger, Shares, Text } from '../generated/strmatch-single.js';
import { lowerCase } from './bytes.js';
import { openManyPatterns, type ManyPatterns } from './many-patterns.js';
import { openOnePattern, type OnePattern } from './one-pattern.js';
import { hitsModule, type Settings } from './plan.js';

const MOST_RESULTS = 2 ** 30;
/** A share can stage one match for this many of its starts. */
const STARTS_A_SLOT = 64;
/** `findFirst` looks at this many starts, then four times as many each time. */
const FIRST_WINDOW = 2 ** 18;

/** A pass over some of a text's starts. */
export interface Pass {
  readonly text: Text;
  readonly ledger: Ledger;
  readonly total: number;
  readonly earliest: number;
  readonly overflowed: boolean;
}

export interface Occurrence {
  readonly offset: number;
  readonly patternId: number;
}

export interface Lengths {
  readonly shortest: number;
  readonly longest: number;
}

export class Searcher {
  constructor(
    private readonly backend: Backend,
    private readonly catalog: KernelCatalog,
    private readonly held: Scratch,
    private readonly finder: OnePattern | ManyPatterns,
    /** Kept between calls, since fresh memory costs about as much as the search. */
    private readonly stage: Memory,
    private readonly folds: boolean,
    readonly isList: boolean,
    readonly lengths: Lengths,
  ) {}

  /** Of the matches that start below `end`. */
  async count(scratch: Scratch, bytes: Memory, length: number, end: number): Promise<number> {
    return (await this.passOver(scratch, bytes, length, 0, end, false)).total;
  }

  /** Counts the matches that start below `end`, for `write`. */
  async listMatches(scratch: Scratch, bytes: Memory, length: number, end: number): Promise<Pass> {
    const found = await this.passOver(scratch, bytes, length, 0, end, true);
    if (found.total <= MOST_RESULTS) return found;
    throw new CapacityError(
      `The text has ${found.total} matches, and one call lists at most 2^30. Search it in smaller parts.`,
      { limit: MOST_RESULTS, requested: found.total },
    );
  }

  /** In ascending order. `patternIds` is written only for a list of patterns. */
  async write(scratch: Scratch, found: Pass, offsets: Memory, patternIds: Memory): Promise<void> {
    if (found.total === 0) return;
    const kernels = await loadKernels(this.backend, HitsKernels, hitsModule(), this.catalog);
    const staged = found.ledger;
    const shares = staged.shares;
    const hits = this.isList ? await scratch.words(found.total * 2) : offsets;
    await (await openPrefix(this.backend, this.catalog)).scan(shares.matches, shares.count + 1);
    const groups = Math.min(shares.count, groupCount(this.backend, found.total, 1024));
    await kernels.collect(groups, staged, this.width(), groups, hits);
    if (found.overflowed) {
      const direct: Ledger = {
        hits,
        shares,
        summary: staged.summary,
        room: staged.room,
        again: true,
      };
      await this.finder.search(scratch, found.text, direct);
    }
    if (this.isList) {
      await kernels.unpair(
        found.total,
        await this.sorted(scratch, hits, found.total),
        offsets,
        patternIds,
      );
    }
  }

  /** Both fields are -1 if there is no match. */
  async findFirst(scratch: Scratch, bytes: Memory, length: number): Promise<Occurrence> {
    let first = 0;
    let window = FIRST_WINDOW;
    while (first < length) {
      const found = await this.passOver(scratch, bytes, length, first, first + window, false);
      const offset = found.earliest;
      if (found.total > 0)
        return { offset, patternId: await this.firstIdAt(scratch, bytes, length, offset) };
      first += window;
      window *= 4;
    }
    return { offset: -1, patternId: -1 };
  }

  free(): void {
    this.held.free();
  }

  /** The words of a match. */
  private width(): number {
    return this.isList ? 2 : 1;
  }

  private async passOver(
    scratch: Scratch,
    bytes: Memory,
    length: number,
    first: number,
    before: number,
    stages: boolean,
  ): Promise<Pass> {
    const end = Math.max(first, Math.min(before, length - this.lengths.shortest + 1));
    // A share reads a pattern's length past its starts, so a shorter one would make the work quadratic.
    const even = Math.ceil((end - first) / this.finder.sharesFor(Math.max(1, end - first)));
    const slots = Math.ceil(Math.max(even, this.lengths.longest) / STARTS_A_SLOT);
    const each = slots * STARTS_A_SLOT;
    const count = Math.ceil((end - first) / each);
    const room = stages ? slots : 0;
    const stageBytes = count * room * this.width() * 4;
    if (this.stage.bytes < stageBytes) await this.backend.resize(this.stage, stageBytes);

    const shares: Shares = { first, end, each, count, matches: await scratch.words(count + 1) };
    const summary = await scratch.words(SUMMARY_WORDS);
    const ledger: Ledger = { hits: this.stage, shares, summary, room, again: false };
    const text: Text = { bytes, length, folds: this.folds };
    if (count > 0) await this.finder.search(scratch, text, ledger);
    const words = await this.backend.readWords(summary, 0, SUMMARY_WORDS);
    const total = words[TOTAL_HIGH] * 2 ** 32 + words[TOTAL_LOW];
    return {
      text,
      ledger,
      total,
      earliest: NOWHERE - words[EARLIEST],
      overflowed: words[OVERFLOWED] > 0,
    };
  }

  /** The automaton reports a match where it ends. As 64-bit keys, pairs sort by offset and then id. */
  private async sorted(scratch: Scratch, pairs: Memory, count: number): Promise<Memory> {
    const none = await scratch.words(0);
    const output: Columns = {
      keys: await scratch.words(count * 2),
      values: await scratch.words(0),
    };
    await sort(
      this.backend,
      this.catalog,
      scratch,
      fixedLength(count, none),
      { descending: false, firstBit: 0, endBit: 64 },
      { key: 'u64', valueWords: 0, numbered: false, input: { keys: pairs, values: none }, output },
    );
    return output.keys;
  }

  private async firstIdAt(
    scratch: Scratch,
    bytes: Memory,
    length: number,
    offset: number,
  ): Promise<number> {
    if (!this.isList) return 0;
    const found = await this.passOver(scratch, bytes, length, offset, offset + 1, true);
    const ids = await scratch.words(found.total);
    await this.write(scratch, found, await scratch.words(found.total), ids);
    return (await this.backend.readWords(ids, 0, 1))[0];
  }
}

/** `patterns` holds one unless `isList`, and each has passed `checkPatternLength`. */
export async function openSearcher(
  backend: Backend,
  catalog: KernelCatalog,
  settings: Settings,
  patterns: number[][],
  isList: boolean,
): Promise<Searcher> {
  if (isList && settings.method !== 'twoStage') {
    throw new ArgumentError(`method ${settings.method} takes one pattern, not a list.`);
  }
  const folds = settings.ignoreCase;
  const wanted: number[][] = [];
  let shortest = patterns[0].length;
  let longest = 0;
  for (const pattern of patterns) {
    wanted.push(folds ? lowerCase(pattern) : pattern);
    shortest = Math.min(shortest, pattern.length);
    longest = Math.max(longest, pattern.length);
  }
  const held = new Scratch(backend);
  try {
    const finder: OnePattern | ManyPatterns = isList
      ? await openManyPatterns(backend, catalog, held, wanted, shortest, folds)
      : await openOnePattern(backend, catalog, held, settings, wanted[0]);
    const stage = await held.words(0);
    return new Searcher(backend, catalog, held, finder, stage, folds, isList, {
      shortest,
      longest,
    });
  } catch (error) {
    held.free();
    throw error;
  }
}
