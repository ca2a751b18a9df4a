/** The parameters of a search, and the kernels that a spec needs. */
import { sortModules } from '@warpsmith/multisplit/driver/plan';
import type { StructureDefinition } from '@warpsmith/runtime/structure';
import {
  alphabetBitsOf,
  hitsModule,
  manyModule,
  singleModule,
  type Settings,
} from './driver/plan.js';

const METHODS = ['twoStage', 'rabinKarp', 'rabinKarpShift', 'cooperative', 'hybrid'] as const;
const ALPHABET_BITS = [1, 2, 4, 8] as const;

export type Method = (typeof METHODS)[number];

export interface MatcherSpec {
  readonly method: Method;
  readonly ignoreCase: boolean;
  readonly alphabetBits?: (typeof ALPHABET_BITS)[number];
  readonly positionsPerThread: number;
}

export const settingsOf = (spec: MatcherSpec): Settings => ({ alphabetBits: 0, ...spec });

export const strmatch: StructureDefinition<MatcherSpec> = {
  name: 'strmatch',
  summary: 'Exact string matching, for one pattern or many.',
  typeArguments: [],
  parameters: {
    method: {
      type: 'choice',
      choices: METHODS,
      default: 'twoStage',
      generated: true,
      description: 'How candidates for one pattern are found. Every method verifies them.',
    },
    ignoreCase: {
      type: 'boolean',
      default: false,
      description: 'Whether ASCII letters match in either case.',
    },
    alphabetBits: {
      type: 'choice',
      choices: ALPHABET_BITS,
      generated: true,
      description:
        'The bits of each byte that the skim keeps. By default 8, or for twoStage 2 if the pattern looks like DNA.',
    },
    positionsPerThread: {
      type: 'integer',
      min: 4,
      max: 32,
      default: 32,
      generated: true,
      description: 'The starts over which a thread rolls one pattern’s fingerprint.',
    },
  },
  standardSpecs: METHODS.map((method) => ({ method })),
  problems: () => [],
  modules(spec, target) {
    const settings = settingsOf(spec);
    const alphabets = new Set([false, true].map((isDna) => alphabetBitsOf(settings, isDna)));
    const singles = [...alphabets].flatMap((bits) =>
      [false, true].map((isLong) => singleModule(settings, target, isLong, bits)),
    );
    return [...singles, manyModule(), hitsModule(), ...sortModules(target, 'u64')];
  },
};
