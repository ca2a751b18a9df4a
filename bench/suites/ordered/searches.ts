/** Searches of a sorted array. */
import { SortedIndex, type SortedIndexOptions } from '@warpsmith/btree';
import { checkArray } from '../../harness/check.js';
import { NativePeer } from '../../harness/native-peer.js';
import { scramble, shuffled, tabulate } from '../../harness/random.js';
import { countOf } from '../../harness/size.js';
import type { Contender } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';
import { blank } from './reads.js';

export interface Searches {
  keys: Uint32Array;
  queries: Uint32Array;
  answers: { positions: Uint32Array; found: Uint8Array };
}

/** Every key once, in a random order. */
export function randomSearches(bits: number): Searches {
  const keys = tabulate(countOf(bits), scramble).sort();
  const positions = tabulate(keys.length, (i) => shuffled(i, keys.length));
  const found = new Uint8Array(keys.length).fill(1);
  return { keys, queries: positions.map((at) => keys[at]), answers: { positions, found } };
}

function check(actual: Searches['answers'], { answers }: Searches): void {
  checkArray('found', actual.found, answers.found);
  checkArray('positions', actual.positions, answers.positions);
}

export function searching(
  options: SortedIndexOptions<'u32'>,
  searches: () => Searches,
  withOut: boolean,
): Contender {
  return {
    name: 'SortedIndex',
    async prepare(scope) {
      const data = scope.share(searches);
      const index = scope.own(await SortedIndex.build(data.keys, options));
      const { bytes, size } = await index.stats();
      return async () => {
        const out = withOut ? blank(data.answers) : undefined;
        const { seconds, result } = await timed(() => index.find(data.queries, { out }));
        check(result, data);
        return { seconds, bytesPerKey: bytes / size };
      };
    },
  };
}

export function lowerBound(threads: number, searches: () => Searches): Contender {
  return {
    name: 'lower_bound',
    async prepare(scope) {
      const data = scope.share(searches);
      const peer = scope.own(new NativePeer({ name: 'lower_bound' }, [threads]));
      return async () => {
        const seconds = await peer.call('find', data.keys, data.queries);
        const { positions, found } = blank(data.answers);
        check(
          {
            positions: await peer.read('values', positions),
            found: await peer.read('found', found),
          },
          data,
        );
        return { seconds };
      };
    },
  };
}
