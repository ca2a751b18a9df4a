import type { ArrayOutput } from '@warpsmith/runtime';
import { checkChoice, checkOptions } from '@warpsmith/runtime/structure';
import { split } from './driver/split.js';
import { METHOD_BLOCK, METHOD_DIRECT, METHOD_WARP } from './generated/multisplit-split.js';
import { operate, type Numbers, type Result } from './operation.js';
import { pairArguments, type PairOptions, type PairOutputs, type Pairs } from './pairs.js';
import { RULE_OPTIONS, ruleArguments, type RuleOptions } from './rule.js';

const METHODS = { direct: METHOD_DIRECT, warp: METHOD_WARP, block: METHOD_BLOCK };

export interface MultisplitOptions extends PairOptions, RuleOptions {
  /** On a GPU, whether items are grouped by bucket in each warp or block before they are written. */
  readonly method?: keyof typeof METHODS;
  readonly out?: PairOutputs & {
    readonly offsets?: ArrayOutput<'u32'>;
    /** For a recording, which cannot throw: one word, set to the number of bad ids or splitters. */
    readonly invalid?: ArrayOutput<'u32'>;
  };
}

const SIGNATURE = {
  name: 'multisplit',
  first: 'keys',
  options: [...RULE_OPTIONS, 'values', 'valueType', 'method', 'out'],
};

/** Groups the items by bucket, keeping their order. Bucket `b` runs from `offsets[b]` to `offsets[b + 1]`. */
export function multisplit<Keys extends Numbers, Options extends MultisplitOptions>(
  keys: Keys,
  options: Options,
): Promise<Pairs<Keys, Options> & { offsets: Result<Options, 'offsets', 'u32'> }> {
  return operate(SIGNATURE, keys, options, (call, input) => {
    const given: MultisplitOptions = { ...options };
    const { method = 'block', out } = given;
    checkChoice('method', method, Object.keys(METHODS));
    checkOptions('multisplit: out', out, ['keys', 'values', 'offsets', 'invalid']);
    const { buckets, rule } = ruleArguments(call, input, given);
    const pairs = pairArguments(call, input, given);
    const offsets = call.output('out.offsets', 'u32', buckets + 1, out?.offsets);
    const status =
      out?.invalid === undefined ? undefined : call.output('out.invalid', 'u32', 1, out.invalid);
    return async ({ backend, catalog, scratch, length }) => {
      const invalid = await (status?.memory() ?? scratch.words(1));
      if (status) await backend.clear(invalid);
      const cargo = await pairs.cargo(scratch);
      await split(
        backend,
        catalog,
        scratch,
        length,
        await rule(scratch),
        cargo,
        METHODS[method],
        await offsets.memory(),
        invalid,
      );
      await status?.result();
      return { ...(await pairs.results()), offsets: await offsets.result() };
    };
  });
}
