import type { Device } from '@warpsmith/runtime';
import { Matcher, type Method } from '@warpsmith/strmatch';
import { checkArray } from '../../harness/check.js';
import type { Measured } from '../../harness/measure.js';
import { countOf } from '../../harness/size.js';
import type { Contender, Finding, Row, Suite } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';
import { hyperscan, indexOf, memmem, reading, stringZilla } from './peers.js';
import { DNA, ENGLISH, makeSearches, type Corpus, type Searches } from './texts.js';

const LENGTHS = [4, 8, 16, 32, 64, 128, 256, 512, 1024];
const PATTERNS_A_ROW = 4;
const MANY = 100;
/** The most that one call takes. */
const MAX_TEXT_BITS = 30;
const OTHER_METHODS: Method[] = ['rabinKarpShift', 'rabinKarp', 'hybrid', 'cooperative'];

/** For the geometric mean over the lengths. */
const TARGETS = new Map<Corpus, Record<string, number>>([
  [ENGLISH, { Hyperscan: 1, memmem: 2, 'Buffer.indexOf': 2, StringZilla: 0, read: 0.7 }],
  [DNA, { Hyperscan: 3, memmem: 2, 'Buffer.indexOf': 2, StringZilla: 0, read: 0.7 }],
]);

const rowName = (corpus: Corpus, length: number): string => `${corpus.name}, ${length} bytes`;

function oneByOne(device: Device, data: () => Searches, method?: Method): Contender {
  return {
    name: 'findAll',
    async prepare(scope) {
      const { text, patterns, expected } = scope.share(data);
      const uploaded = scope.own(await device.upload(text));
      const matchers = await Promise.all(
        patterns.map(async (pattern) =>
          scope.own(await Matcher.create(pattern, { device, method })),
        ),
      );
      return async () => {
        let seconds = 0;
        for (const [i, matcher] of matchers.entries()) {
          const search = await timed(() => matcher.findAll(uploaded));
          checkArray('offsets', search.result, expected[i]);
          seconds += search.seconds;
        }
        return { seconds };
      };
    },
  };
}

function lengthRow(device: Device, corpus: Corpus, bytes: number, length: number): Row {
  const data = (): Searches => makeSearches(corpus, bytes, length, PATTERNS_A_ROW);
  const row = {
    name: rowName(corpus, length),
    items: bytes * PATTERNS_A_ROW,
    ours: oneByOne(device, data),
  };
  const { threads } = device;
  if (threads === undefined) return row;
  const peers = [hyperscan, stringZilla, memmem, indexOf].map((peer) =>
    peer(data, threads, length),
  );
  return { ...row, peers, limit: reading(data, threads) };
}

function methodRow(device: Device, bytes: number, method: Method): Row {
  const data = (): Searches => makeSearches(ENGLISH, bytes, 16, 1);
  return {
    name: `${rowName(ENGLISH, 16)}, ${method}`,
    items: bytes,
    ours: oneByOne(device, data, method),
  };
}

function manyRow(device: Device, corpus: Corpus, bytes: number, length: number): Row {
  const data = (): Searches & { list: Buffer[]; ids: number[] } => {
    const { text, patterns, expected } = makeSearches(corpus, bytes, length, MANY);
    const pairs = expected.flatMap((offsets, id) => Array.from(offsets, (at) => at * MANY + id));
    const sorted = Array.from(Float64Array.from(pairs).sort());
    const offsets = Uint32Array.from(sorted, (pair) => Math.floor(pair / MANY));
    const ids = sorted.map((pair) => pair % MANY);
    return { text, patterns: [Buffer.concat(patterns)], expected: [offsets], list: patterns, ids };
  };
  const ours: Contender = {
    name: 'findAll',
    async prepare(scope) {
      const { text, list, expected, ids } = scope.share(data);
      const uploaded = scope.own(await device.upload(text));
      const matcher = scope.own(await Matcher.create(list, { device }));
      return async () => {
        const { seconds, result } = await timed(() => matcher.findAll(uploaded));
        checkArray('offsets', result.offsets, expected[0]);
        checkArray('patternIds', result.patternIds, ids);
        return { seconds };
      };
    },
  };
  const peers = device.threads === undefined ? [] : [hyperscan(data, device.threads, length)];
  return { name: `${corpus.name}, ${MANY} patterns of ${length} bytes`, items: bytes, ours, peers };
}

const geometricMean = (numbers: number[]): number =>
  Math.exp(numbers.reduce((sum, number) => sum + Math.log(number), 0) / numbers.length);

/** Only where every length was measured. */
function meansOf(measured: Measured[]): Finding[] {
  return [...TARGETS].flatMap(([corpus, targets]) => {
    const rows = measured.filter(({ name }) =>
      LENGTHS.some((length) => name === rowName(corpus, length)),
    );
    const rivals = rows.flatMap(({ peers, limit }) => [...peers, ...(limit ? [limit] : [])]);
    return Object.entries(targets).flatMap(([name, target]) => {
      const ratios = rivals.flatMap((rival) =>
        rival.name === name && 'ratio' in rival ? [rival.ratio] : [],
      );
      if (ratios.length < LENGTHS.length) return [];
      const [mean, rate] = [
        geometricMean(ratios),
        geometricMean(rows.map(({ ours }) => ours.median)),
      ];
      const claim = `${corpus.name}, geometric mean: ${target > 0 ? `≥ ${target}×` : 'no target against'} ${name}`;
      return [
        {
          claim,
          actual: `${mean.toPrecision(3)}× at ${rate.toFixed(0)} MB/s`,
          met: mean >= target,
        },
      ];
    });
  });
}

export const strmatch: Suite = (device, log2Size) => {
  const bits = Math.min(log2Size ?? (device.software ? 22 : 28), MAX_TEXT_BITS);
  const bytes = countOf(bits);
  const lengths = LENGTHS.filter((length) => length * 2 <= bytes);
  return {
    bits,
    notes: [
      `2^${bits} bytes of text; an item is a byte. A row lists the matches of ${PATTERNS_A_ROW} patterns drawn from it, one by one.`,
      ...[ENGLISH, DNA].map(({ name, origin }) => `${name} repeats ${origin}.`),
      'Patterns are compiled and texts are in place before the clock starts. Only our results are allocated on it.',
    ],
    rows: [
      ...[ENGLISH, DNA].flatMap((corpus) =>
        lengths.map((length) => lengthRow(device, corpus, bytes, length)),
      ),
      ...[ENGLISH, DNA].flatMap((corpus) =>
        [8, 16, 64].map((length) => manyRow(device, corpus, bytes, length)),
      ),
      ...OTHER_METHODS.map((method) => methodRow(device, bytes, method)),
    ],
    summarise: meansOf,
  };
};
