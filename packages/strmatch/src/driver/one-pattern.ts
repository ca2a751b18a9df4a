/** One pattern on the device, and the launches that search for it. */
import { groupCount } from '@warpsmith/multisplit/driver/launching';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import { loadKernels, type Backend, type KernelCatalog } from '@warpsmith/runtime/structure';
import {
  BLOCK,
  HEAD_BYTES,
  LONGEST_GRAM,
  LONGEST_PIECE,
  MATRIX_WORDS,
  PROBES,
  PROBES_AT,
  SingleKernels,
  TABLE_WORDS,
  type Grams,
  type Ledger,
  type Pattern,
  type Prefixes,
  type Text,
} from '../generated/strmatch-single.js';
import { uploadBytes, uploadWords } from './bytes.js';
import { cyclicOverlaps, periodOf, repeated } from './period.js';
import { alphabetBitsOf, filterOf, singleModule, type Settings } from './plan.js';
import { bestCodeShift, commonnessIn, distinctBytes, rarestBytes, rarestPiece } from './rarity.js';

/** The least that is worth a workgroup on a GPU. */
const GROUP_STARTS = 4096;
const WINDOW_BITS = 64;
/** A shorter leap is slower than reading every block. */
const LEAST_LEAP_BLOCKS = 3;
/** A longer leap passes more samples, and reads more for each. */
const MOST_LEAP_BLOCKS = 8;
const GRAM_TABLE_BITS = 16;

export class OnePattern {
  constructor(
    private readonly backend: Backend,
    private readonly kernels: SingleKernels,
    private readonly settings: Settings,
    private readonly pattern: Pattern,
    private readonly grams: Grams,
  ) {}

  sharesFor(starts: number): number {
    return groupCount(this.backend, starts, GROUP_STARTS);
  }

  async search(scratch: Scratch, text: Text, ledger: Ledger): Promise<void> {
    const prefixes = await this.scanned(scratch, text, ledger);
    await this.kernels.search(
      ledger.shares.count,
      text,
      this.pattern,
      this.grams,
      prefixes,
      ledger,
    );
  }

  /** Only the cooperative form has any. */
  private async scanned(scratch: Scratch, text: Text, ledger: Ledger): Promise<Prefixes> {
    const origin = ledger.shares.first;
    if (this.settings.method !== 'cooperative') {
      return { matrices: await scratch.words(0), origin, stretches: 0, blocks: 0, perBlock: 0 };
    }
    const bytes = ledger.shares.end + this.pattern.length - origin;
    const stretches = Math.ceil(bytes / this.settings.positionsPerThread);
    const perBlock = Math.ceil(stretches / this.sharesFor(bytes));
    const blocks = Math.ceil(stretches / perBlock);
    const matrices = await scratch.words((blocks + stretches) * MATRIX_WORDS);
    const prefixes: Prefixes = { matrices, origin, stretches, blocks, perBlock };
    await this.kernels.scanBlocks(blocks, text, this.pattern, prefixes);
    await this.kernels.joinBlocks(1, prefixes);
    return prefixes;
  }
}

/** The stride is 0 unless the CPU's skim can leap whole blocks. */
async function gramsFor(held: Scratch, filter: string, length: number): Promise<Grams> {
  const blocks = Math.min(Math.floor((length - LONGEST_GRAM) / BLOCK), MOST_LEAP_BLOCKS);
  const stride = filter === 'probes' && blocks >= LEAST_LEAP_BLOCKS ? blocks * BLOCK : 0;
  const table = await held.bytes(stride > 0 ? 2 ** GRAM_TABLE_BITS : 0);
  return { length: LONGEST_GRAM, stride, table, tableBits: GRAM_TABLE_BITS };
}

/** Its memory is put in `held`. */
export async function openOnePattern(
  backend: Backend,
  catalog: KernelCatalog,
  held: Scratch,
  settings: Settings,
  bytes: number[],
): Promise<OnePattern> {
  const length = bytes.length;
  const distinct = distinctBytes(bytes);
  const bits = alphabetBitsOf(settings, distinct.length <= 4 && length > 4);
  const filter = filterOf(settings, backend.target);
  const request = singleModule(settings, backend.target, length > HEAD_BYTES, bits);
  const kernels = await loadKernels(backend, SingleKernels, request, catalog);

  const longest = filter === 'window' ? Math.floor(WINDOW_BITS / bits) : LONGEST_PIECE;
  const pieceLength = filter === 'deviceScan' ? length : Math.min(length, longest);
  const commonness = commonnessIn(bytes);
  const pieceAt = rarestPiece(bytes, commonness, pieceLength);
  const table = await held.words(TABLE_WORDS);
  let proven = filter === 'window' && bits === 8 && pieceLength === length;
  if (filter === 'probes') {
    const probes = rarestBytes(bytes, commonness, pieceAt, pieceLength, PROBES);
    await backend.writeWords(table, PROBES_AT, probes);
    proven = length <= PROBES;
  }

  const period = periodOf(bytes);
  const padded = repeated(bytes, period, length + 3);
  const pattern: Pattern = {
    text: {
      bytes: await uploadBytes(backend, held, padded),
      length: padded.length,
      folds: settings.ignoreCase,
    },
    length,
    period,
    overlaps: await uploadWords(backend, held, cyclicOverlaps(bytes, period)),
    pieceAt,
    pieceLength,
    codeShift: bestCodeShift(distinct, bits, settings.ignoreCase),
    proven,
    table,
  };
  const grams = await gramsFor(held, filter, length);
  await kernels.prepare(1, pattern, grams, grams.table);
  return new OnePattern(backend, kernels, settings, pattern, grams);
}
