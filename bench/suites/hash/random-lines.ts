import { NativePeer } from '../../harness/native-peer.js';
import type { Contender } from '../../harness/suite.js';
import type { Dataset } from './data.js';

const PREFETCH_DISTANCES = [8, 16, 32, 64, 128];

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
      const gather = (distance: number): Promise<number> =>
        peer.call('gather', keys, threads, repeats, distance);

      let best = { distance: 0, seconds: Infinity };
      // Twice over, so that one disturbed run cannot rule out the best distance.
      for (const distance of [...PREFETCH_DISTANCES, ...PREFETCH_DISTANCES]) {
        const seconds = await gather(distance);
        if (seconds < best.seconds) best = { distance, seconds };
      }
      return async () => ({ seconds: await gather(best.distance) });
    },
  };
}
