import {
  applyVariantSuite,
  exhaustive,
  mapVariantSuite,
  multiMapVariantSuite,
} from '@warpsmith/conformance';
import { slabHash, slabMultiMap } from './subjects.js';

const usual = ({ kind, thorough }) => kind === 'cuda' && thorough;
const weakCas = ({ harness }) => harness?.spuriousCasRate > 0;
const otherWidths = ({ harness }) =>
  (exhaustive ? [4, 8, 16, 64] : [4, 64]).includes(harness?.width);
const wide = [{ key: 'u64', value: 'u64' }];

const variants = [
  { options: { schedule: 'thread' }, on: (target) => usual(target) || weakCas(target) },
  {
    options: { schedule: 'cooperative' },
    maxBatch: 400,
    on: (target) => weakCas(target) || otherWidths(target),
  },
];

for (const variant of variants) multiMapVariantSuite(slabMultiMap, variant);

for (const variant of [
  ...variants,
  { options: { schedule: 'adaptive', reorder: true }, maxBatch: 700, on: usual },
  {
    options: { schedule: 'cooperative', ...slabHash.colliding },
    types: wide,
    maxBatch: 60,
    on: (target) => weakCas(target) || otherWidths(target),
  },
  // Several tiles to a warp, each with a mask of its own.
  { options: { schedule: 'cooperative', lanes: 4 }, types: wide, maxBatch: 400, on: usual },
]) {
  mapVariantSuite(slabHash, variant);
  applyVariantSuite(slabHash, variant);
}
