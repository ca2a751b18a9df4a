/** Multisplit. More than 256 buckets take a pass for each digit of the bucket, lowest first. */
import type { Backend, KernelCatalog, Memory } from '@warpsmith/runtime/structure';
import {
  FROM_BITS,
  FROM_FUNCTION,
  FROM_IDS,
  FROM_SPLITTERS,
  ORDER_ONE_ZERO,
  type Digits,
  type Length,
} from '../generated/multisplit-split.js';
import { planRoute, type Cargo } from './columns.js';
import { openPasses, orderOf } from './pass.js';
import { PASS_BITS, bitsFor } from './plan.js';
import type { Scratch } from './scratch.js';
import { refuseCounted } from './launching.js';

/** How items get their buckets. */
export interface Rule {
  readonly source: number;
  readonly buckets: number;
  /** The ids or the splitters; else empty. */
  readonly selector: Memory;
  readonly firstBit: number;
  /** A function's text; else empty. */
  readonly bucketOf: string;
}

/** Bits are taken as they are stored; splitters compare as numbers. */
export function digitsOf(
  rule: Rule,
  key: string,
  keys: Memory,
  selector: Memory,
  shift: number,
  bits: number,
): Digits {
  return {
    keys,
    selector,
    source: rule.source,
    order: rule.source === FROM_BITS ? 0 : orderOf(key) + ORDER_ONE_ZERO,
    firstBit: rule.firstBit,
    buckets: rule.buckets,
    shift,
    mask: 2 ** bits - 1,
  };
}

/** Bad ids or splitters are found before anything is written. `invalid[0]` must start at 0. */
export async function split(
  backend: Backend,
  catalog: KernelCatalog,
  scratch: Scratch,
  length: Length,
  rule: Rule,
  cargo: Cargo,
  method: number,
  offsets: Memory,
  invalid: Memory,
): Promise<void> {
  const allBits = bitsFor(rule.buckets);
  const passes = await openPasses(backend, catalog, cargo.key, allBits, rule.bucketOf);
  const steps = Math.max(1, Math.ceil(allBits / PASS_BITS));
  const bits = Math.ceil(allBits / steps);
  const route = await planRoute(scratch, cargo, length.limit, steps);
  const shares = await passes.shares(scratch, length, 2 ** bits);
  const movesIds = rule.source === FROM_IDS && steps > 1;
  let idsOut = await scratch.words(movesIds ? length.limit : 0);
  let idsSpare = await scratch.words(movesIds ? length.limit : 0);
  const countedAgain = await scratch.words(1);

  let digits = digitsOf(rule, cargo.key, cargo.input.keys, rule.selector, 0, bits);
  if (rule.source === FROM_SPLITTERS && rule.buckets > 2) {
    await passes.kernels.checkSplitters(rule.buckets - 2, digits, invalid);
    await refuseCounted(backend, invalid, 'splitters must ascend, but fall');
  }
  for (let step = 0; step < steps; step += 1) {
    await passes.count(length, digits, shares, step === 0 ? invalid : countedAgain);
    if (step === 0 && (rule.source === FROM_IDS || rule.source === FROM_FUNCTION)) {
      const name = rule.source === FROM_IDS ? 'bucketIds' : 'bucketOf';
      await refuseCounted(
        backend,
        invalid,
        `${name} must be below buckets (${rule.buckets}), but is not`,
      );
    }
    await passes.scatter(length, digits, shares, route.moves(step, true, movesIds, idsOut), method);
    const selector = movesIds ? idsOut : rule.selector;
    digits = digitsOf(
      rule,
      cargo.key,
      route.before(step + 1).keys,
      selector,
      (step + 1) * bits,
      bits,
    );
    const filled = idsOut;
    idsOut = idsSpare;
    idsSpare = filled;
  }
  if (steps > 1) await passes.kernels.findOffsets(rule.buckets + 1, length, digits, offsets);
  else await passes.kernels.readOffsets(rule.buckets + 1, length, shares, rule.buckets, offsets);
}
