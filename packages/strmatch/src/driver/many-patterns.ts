/** A list of patterns on the device, and the launch that searches for all of them. */
import { groupCount } from '@warpsmith/multisplit/driver/launching';
import { bitsFor } from '@warpsmith/multisplit/driver/plan';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import { loadKernels, type Backend, type KernelCatalog } from '@warpsmith/runtime/structure';
import {
  LONGEST_GRAM,
  LONGEST_STRIDE,
  ManyKernels,
  type Automaton,
  type Grams,
} from '../generated/strmatch-many.js';
import type { Ledger, Text } from '../generated/strmatch-single.js';
import { uploadBytes, uploadWords } from './bytes.js';
import { manyModule } from './plan.js';
import { distinctBytes } from './rarity.js';
import { Trie } from './trie.js';

/** The least that is worth a lane, and a workgroup, on a GPU. */
const LANE_STARTS = 256;
const GROUP_STARTS = 2 ** 15;
const MOST_GPU_SHARES = 2 ** 17;
/** A row takes a kilobyte. */
const MOST_ROWS = 1024;
/** With this many slots a pattern, about one start in as many is a candidate by chance. */
const SLOTS_A_PATTERN = 512;
const MOST_TABLE_BITS = 24;
/** Shorter grams are too common in words. */
const SHORTEST_GRAM = 5;

export class ManyPatterns {
  constructor(
    private readonly backend: Backend,
    private readonly kernels: ManyKernels,
    private readonly grams: Grams,
    private readonly automaton: Automaton,
  ) {}

  sharesFor(starts: number): number {
    if (this.backend.target === 'cpu') return groupCount(this.backend, starts, GROUP_STARTS);
    return Math.min(Math.ceil(starts / LANE_STARTS), MOST_GPU_SHARES);
  }

  async search(_scratch: Scratch, text: Text, ledger: Ledger): Promise<void> {
    const groups = groupCount(this.backend, ledger.shares.end - ledger.shares.first, GROUP_STARTS);
    await this.kernels.search(groups, groups, text, this.grams, this.automaton, ledger);
  }
}

/** Its memory is put in `held`. */
export async function openManyPatterns(
  backend: Backend,
  catalog: KernelCatalog,
  held: Scratch,
  patterns: number[][],
  shortest: number,
  folds: boolean,
): Promise<ManyPatterns> {
  const kernels = await loadKernels(backend, ManyKernels, manyModule(), catalog);
  const trie = new Trie(patterns);
  const rowCount = Math.min(trie.stateCount(), MOST_ROWS);
  const automaton: Automaton = {
    states: await uploadWords(backend, held, trie.stateWords()),
    outputs: await uploadWords(backend, held, trie.outputWords()),
    rows: await held.words(rowCount * 256),
    rowCount,
  };
  await kernels.fillRows(256, automaton);

  const headBytes = LONGEST_STRIDE + LONGEST_GRAM;
  const heads: number[] = [];
  for (const pattern of patterns) {
    for (let at = 0; at < headBytes; at += 1) heads.push(at < pattern.length ? pattern[at] : 0);
  }
  // Four letters and the padding: DNA needs the longest grams.
  const wanted = distinctBytes(heads).length <= 5 ? LONGEST_GRAM : SHORTEST_GRAM;
  let stride = LONGEST_STRIDE;
  while (stride > 1 && shortest - stride + 1 < wanted) stride = Math.floor(stride / 2);
  const tableBits = Math.min(bitsFor(patterns.length * SLOTS_A_PATTERN), MOST_TABLE_BITS);
  const slots = 2 ** tableBits;
  const table = await held.bytes(slots);
  const length = Math.min(shortest - stride + 1, LONGEST_GRAM);
  const grams: Grams = { length, stride, table, tableBits };
  const text: Text = {
    bytes: await uploadBytes(backend, held, heads),
    length: heads.length,
    folds,
  };
  await kernels.markGrams(patterns.length, grams, text, headBytes, table);
  return new ManyPatterns(backend, kernels, grams, automaton);
}
