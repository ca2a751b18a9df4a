import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  describeDevices,
  exhaustive,
  expectColumn,
  fastest,
  scramble,
} from '@warpsmith/conformance';
import { Matcher, count, findAll, findFirst } from '@warpsmith/strmatch';
import { describe, expect, test } from 'vitest';
import { METHODS, blemished, fibonacci, naive, randomBytes } from './model.js';

const DATA = process.env.WARPSMITH_DATA;
/** Around each limit: a word, the probes, the head, the piece, a leap and a workgroup's step. */
const LENGTHS = [1, 2, 3, 4, 5, 8, 9, 31, 32, 33, 64, 65, 199, 200, 513, 520, 4097, 65536];

async function agree(text, pattern, options) {
  const expected = naive(text, pattern, options.ignoreCase);
  using matcher = await Matcher.create(pattern, options);
  expectColumn(await matcher.findAll(text), expected, `matches of ${pattern.length} bytes`);
  return { expected };
}

describeDevices(
  (target, device) => {
    // In CI, the emulated GPUs share the other methods out. Python's tests run all on each.
    const shared = { webgpu: ['rabinKarp', 'hybrid'], cuda: ['cooperative'] }[target.kind];
    const inCi = ['twoStage', ...(target.thorough ? (shared ?? []) : [])];
    describe.for(exhaustive || fastest(target) ? METHODS : inCi)('%s', (method) => {
      const options = (more = {}) => ({ device: device(), method, ...more });

      test('finds patterns of 1 to 65,536 bytes at both ends, but not their near misses', async () => {
        for (const length of LENGTHS) {
          const pattern = randomBytes(length, length, length % 2 ? undefined : 'ACGT');
          const misses = [0, length >> 1, length - 1]
            .slice(length > 5000 ? 2 : 0)
            .map((at) => pattern.map((byte, i) => byte ^ (i === at ? 0x80 : 0)));
          const text = Buffer.concat([pattern, randomBytes(301, 0, 'ACGT'), ...misses, pattern]);
          const { expected } = await agree(text, pattern, options());
          expect([expected[0], expected.at(-1)]).toEqual([0, text.length - length]);
        }
      });

      // The gap is odd, so matches start at every place in a block, and so at each edge of one.
      test.for([3, 7, 40, 210])(
        'finds %i bytes across the edges of lanes, tiles and shares',
        async (length) => {
          const pattern = randomBytes(length, 1, 'abcdefgh');
          const text = randomBytes(target.slow ? 2 ** 14 : 2 ** 17, 2, 'abcdwxyz');
          for (let at = 0; at + length <= text.length; at += length + 1 + (length % 2))
            pattern.copy(text, at);
          await agree(text, pattern, options());
          // Shares are multiples of 64 starts, so these stand before and after each possible edge.
          for (const shift of [63, 64]) {
            for (let round = 0; round < Math.ceil(length / 64); round++) {
              const edges = Buffer.alloc(text.length + length - 1, 'z');
              for (
                let at = shift + 64 * round;
                at + length <= edges.length;
                at += 64 * Math.ceil(length / 64)
              )
                pattern.copy(edges, at);
              await agree(edges, pattern, options());
            }
          }
        },
      );

      test('agrees on texts that overlap themselves', async () => {
        const length = target.slow ? 5000 : 70_000;
        const texts = [
          fibonacci(length),
          ...['a', 'ab', 'aabab'].map((unit) => blemished(unit, length, 90, 1)),
        ];
        for (const [i, text] of texts.entries()) {
          for (let round = 0; round < (target.slow ? 2 : 8); round++) {
            const size = 33 + (scramble(i * 100 + round) % (round % 2 ? 250 : 30));
            const start = scramble(size) % (length - size);
            await agree(text, text.subarray(start, start + size), options());
          }
        }
      });

      test('folds the case of ASCII letters and of nothing else', async () => {
        const bytes = Buffer.from('aAzZ@`[{\xc1\xe1\0 ', 'latin1');
        const short = randomBytes(3000, 3, bytes);
        for (const pair of [
          [0, 3],
          [4, 1],
          [6, 7],
          [8, 10],
        ]) {
          await agree(short, Buffer.from(pair.map((i) => bytes[i])), options({ ignoreCase: true }));
        }
        await agree(randomBytes(9000, 5, 'acgtACGT'), 'gAtTa', options({ ignoreCase: true }));
        const pattern = randomBytes(300, 4, bytes);
        const flipped = (which) =>
          pattern.map((byte) => (which.test(String.fromCharCode(byte)) ? byte ^ 32 : byte));
        const text = Buffer.concat([/[a-z]/i, /@/, /\xc1/, /[A-Z]/].map(flipped));
        expect([...(await agree(text, pattern, options({ ignoreCase: true }))).expected]).toEqual([
          0, 900,
        ]);
      });

      test('counts and finds the first, in texts too short for the pattern too', async () => {
        const text = Buffer.alloc(2 ** 18 + 100);
        text.write('needle needle', 2 ** 18 - 1);
        using matcher = await Matcher.create('needle', options());
        const answers = async (bytes) => [
          await matcher.count(bytes),
          await matcher.findFirst(bytes),
        ];
        if (!target.slow || method === 'twoStage') {
          expect(await answers(text)).toEqual([2, 2 ** 18 - 1]);
          expect(await answers(Buffer.concat([Buffer.of(0), text]))).toEqual([2, 2 ** 18]);
        }
        expect(await answers('needle')).toEqual([1, 0]);
        expect(await answers('needl')).toEqual([0, -1]);
        expect(await matcher.findAll('')).toEqual(new Uint32Array(0));
        // Reads past the end give zeros, which must match nothing.
        expect(await count([1, 0], [0, 0], options())).toBe(0);
      });

      // At the full size, quadratic work would be 2^38 steps, and far past the time limit.
      test('counts a run of one letter, with and without a different last one', async () => {
        const isFull = fastest(target) && (exhaustive || method === 'twoStage');
        const text = Buffer.alloc(isFull ? 2 ** 26 : 2 ** 14, 'a');
        const run = 'a'.repeat(4096);
        expect(await count(text, run, options())).toBe(text.length - 4095);
        expect(await count(text, `${run}b`, options())).toBe(0);
        text.write('b', text.length - 1);
        expect(await findFirst(text.subarray(-(2 ** 14)), `${run}b`, options())).toBe(
          2 ** 14 - 4097,
        );
      });

      // In CI, the emulated GPUs get only the smallest file.
      test.skipIf(!DATA)('reproduces the known counts', async () => {
        const read = (name) => readFileSync(join(DATA, name));
        const bases = (name) =>
          read(name)
            .toString()
            .replace(/^>.*|\s/gm, '');
        const cases = [
          [bases('bio/lambda_virus.fa'), { GAATTC: 5, GGATCC: 5, AAAAAA: 48 }],
          [
            read('text/sherlock.txt'),
            { Sherlock: 97, Holmes: 461, 'Sherlock Holmes': 91, the: 7218, zqj: 0 },
          ],
          [read('text/en-sampled.txt'), { 'Sherlock Holmes': 513 }],
          [read('text/ru-sampled.txt'), { 'Шерлок Холмс': 724 }],
          [bases('bio/c_diphtheriae.fna'), { GAATTC: 712, GGATCC: 648, AAAAAA: 618 }],
        ];
        for (const [text, counts] of cases.slice(0, exhaustive || !target.slow ? undefined : 1)) {
          for (const [pattern, known] of Object.entries(counts)) {
            expect((await findAll(text, pattern, options())).length, pattern).toBe(known);
          }
        }
      });
    });

    const SPECS = [
      { method: 'cooperative', alphabetBits: 4, positionsPerThread: 12 },
      { method: 'hybrid', alphabetBits: 1, positionsPerThread: 7 },
      { method: 'twoStage', alphabetBits: 1, positionsPerThread: 5 },
      { method: 'twoStage', alphabetBits: 4, positionsPerThread: 24 },
      { method: 'rabinKarp', alphabetBits: 2, positionsPerThread: 4 },
      { method: 'rabinKarpShift', alphabetBits: 1, positionsPerThread: 21 },
    ];
    test.runIf(target.thorough).for(exhaustive ? SPECS : SPECS.slice(0, 1))(
      'is exact with %j',
      async (spec) => {
        // Long enough for several shares, which then start in the middle of a thread's positions.
        const text = blemished('01101', target.slow ? 9000 : 100_000, 200, 5);
        await agree(text, Buffer.alloc(100, '01101'), { device: device(), ...spec });
      },
    );
  },
  ({ onRequest, name }) => !onRequest || (exhaustive && name.startsWith('cuda-harness-')),
);
