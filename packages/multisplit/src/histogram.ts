import type { ArrayOutput } from '@warpsmith/runtime';
import { ArgumentError, checkInteger, checkOptions } from '@warpsmith/runtime/structure';
import { MOST_BUCKETS, type NumberType } from './definition.js';
import { histogramOfRange, histogramOfSplitters, type Range } from './driver/histogram.js';
import { wordsOf } from './driver/plan.js';
import { operate, type CommonOptions, type Numbers, type Result } from './operation.js';
import { checking, columnOf, type CheckedOutputs } from './outputs.js';

/** Give `bins` and `range`, or else `splitters`. */
export interface HistogramOptions extends CommonOptions {
  readonly bins?: number;
  /** Cut into `bins` equal parts. Keys below `low` or from `high` up, and NaNs, are not counted. */
  readonly range?: readonly [low: number | bigint, high: number | bigint];
  /** Ascending, of the keys' type. A key's bin is the number of splitters at or below it. */
  readonly splitters?: Numbers;
  readonly out?: CheckedOutputs & { readonly counts?: ArrayOutput<'u32'> };
}

function floatRange(ends: readonly unknown[]): Range {
  const floats = Float32Array.from(ends, (end) => (typeof end === 'number' ? end : NaN));
  if (!floats.every(Number.isFinite) || floats[0] >= floats[1]) {
    throw new ArgumentError('range must be two numbers that are finite and ascend as f32.');
  }
  const [lowBottom, highBottom] = new Uint32Array(floats.buffer);
  return { lowBottom, lowTop: 0, highBottom, highTop: 0 };
}

function integerRange(ends: readonly unknown[], type: NumberType): Range {
  const size = 1n << BigInt(wordsOf(type) * 32);
  const least = type.startsWith('i') ? -size / 2n : 0n;
  const [low, high] = ends.map((end) => (Number.isSafeInteger(end) ? BigInt(end as number) : end));
  const areWhole = typeof low === 'bigint' && typeof high === 'bigint';
  if (!areWhole || low < least || low >= high || high > least + size) {
    throw new ArgumentError(
      `range must be two ascending safe integers or bigints from ${least} to ${least + size}.`,
    );
  }
  const word = (bits: bigint): number => Number(BigInt.asUintN(32, bits));
  return {
    lowBottom: word(low),
    lowTop: word(low >> 32n),
    highBottom: word(high),
    highTop: word(high >> 32n),
  };
}

function checkRange(range: unknown, type: NumberType): Range {
  if (!Array.isArray(range) || range.length !== 2) {
    throw new ArgumentError('range must be [low, high].');
  }
  return type === 'f32' ? floatRange(range) : integerRange(range, type);
}

/** The number of keys in each bin. */
export function histogram<Options extends HistogramOptions>(
  keys: Numbers,
  options: Options,
): Promise<Result<Options, 'counts', 'u32'>> {
  const signature = {
    name: 'histogram',
    first: 'keys',
    options: ['bins', 'range', 'splitters', 'out'],
  };
  return operate(signature, keys, options, (call, input) => {
    const given: HistogramOptions = { ...options };
    checkOptions('histogram: out', given.out, ['counts', 'invalid']);
    const isEven = given.splitters === undefined;
    if ([given.bins, given.range].some((option) => (option !== undefined) !== isEven)) {
      throw new ArgumentError('Give bins and range, or else splitters alone.');
    }
    const rule = isEven
      ? checkRange(given.range, input.type)
      : call.input('splitters', input.type, given.splitters);
    const bins = 'length' in rule ? rule.length + 1 : given.bins;
    checkInteger(isEven ? 'bins' : 'The bin count of splitters', bins, 1, MOST_BUCKETS);
    const out = call.output('out.counts', 'u32', bins, given.out?.counts);
    const checked = checking(call, given.out);
    return async (job) => {
      const [column, counts] = [await columnOf(input), await out.memory()];
      await checked(job, async (invalid) =>
        'length' in rule
          ? histogramOfSplitters(job, column, bins, await rule.memory(), counts, invalid)
          : histogramOfRange(job, column, bins, rule, counts),
      );
      return out.result();
    };
  });
}
