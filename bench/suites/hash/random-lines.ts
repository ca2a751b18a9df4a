import { NativePeer } from '../../harness/native-peer.js';
import type { Contender } from '../../harness/suite.js';
import type { Dataset } from './data.js';

const PREFETCHES = [1, 2].flatMap((cacheLevel) =>
  [16, 32, 64, 128].map((distance) => ({ distance, cacheLevel })),
);

/** The CPU's limit for finds of u32 keys. The program checks its own result. */
export function randomLines(
  threads: number,
  tableBytes: () => number,
  dataset: () => Dataset,
  repeats = 1,
): Contender {
  return {
    name: 'random lines',
    async prepare(scope) {
      const peer = scope.own(new NativePeer({ name: 'random_lines' }));
      const { keys } = scope.share(dataset).probe;
      await peer.call('allocate', tableBytes());
      const gather = ({ distance, cacheLevel }: (typeof PREFETCHES)[number]): Promise<number> =>
        peer.call('gather', keys, threads, repeats, distance, cacheLevel);

      let best = { prefetch: PREFETCHES[0], seconds: Infinity };
      // Twice over, so that one disturbed run cannot rule out the best prefetch.
      for (const prefetch of [...PREFETCHES, ...PREFETCHES]) {
        const seconds = await gather(prefetch);
        if (seconds < best.seconds) best = { prefetch, seconds };
      }
      return async () => ({ seconds: await gather(best.prefetch) });
    },
  };
}
