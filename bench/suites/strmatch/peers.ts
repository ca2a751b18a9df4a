/** The other searchers. Each lists every match, on as many threads as we use. */
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { STRINGZILLA_HEADERS } from '../../../scripts/stringzilla.js';
import { checkArray } from '../../harness/check.js';
import type { NativeProgram } from '../../harness/native-build.js';
import { NativePeer } from '../../harness/native-peer.js';
import { MissingPeerError, type Contender } from '../../harness/suite.js';
import type { Searches } from './texts.js';

const HYPERSCAN: NativeProgram = {
  name: 'hyperscan',
  needs: { header: 'hs/hs.h', debianPackage: 'libhyperscan-dev' },
  linkFlags: ['-lhs'],
};
const MEMMEM: NativeProgram = { name: 'memmem' };
const STRINGZILLA: NativeProgram = {
  name: 'stringzilla',
  linkFlags: ['-isystem', STRINGZILLA_HEADERS],
};

/** Hyperscan takes a pattern as several joined ones of `length` bytes. */
function native(
  name: string,
  program: NativeProgram,
  data: () => Searches,
  threads: number,
  length: number,
): Contender {
  return {
    name,
    prepare(scope) {
      if (program === STRINGZILLA && !existsSync(STRINGZILLA_HEADERS)) {
        throw new MissingPeerError(
          'StringZilla’s headers. `npm run bench -- strmatch` fetches them.',
        );
      }
      const { text, patterns, expected } = scope.share(data);
      const peer = scope.own(new NativePeer(program));
      return Promise.resolve(async () => {
        let seconds = 0;
        for (const [i, pattern] of patterns.entries()) {
          seconds += await peer.call('find', text, pattern, expected[i].length, threads, length);
          checkArray(
            'offsets',
            await peer.read('offsets', new Uint32Array(expected[i].length)),
            expected[i],
          );
        }
        return { seconds };
      });
    },
  };
}

export const hyperscan = native.bind(null, 'Hyperscan', HYPERSCAN);
export const memmem = native.bind(null, 'memmem', MEMMEM);
export const stringZilla = native.bind(null, 'StringZilla', STRINGZILLA);

export function indexOf(data: () => Searches, threads: number): Contender {
  return {
    name: 'Buffer.indexOf',
    prepare(scope) {
      const { text, patterns, expected } = scope.share(data);
      const workers = Array.from({ length: threads }, () => {
        const worker = new Worker(new URL('index-of-worker.js', import.meta.url), { execArgv: [] });
        scope.own({ dispose: () => worker.terminate() });
        return worker;
      });
      return Promise.resolve(async () => {
        let seconds = 0;
        for (const [i, pattern] of patterns.entries()) {
          const startOf = (share: number): number =>
            Math.floor(((text.length - pattern.length + 1) * share) / threads);
          const shares = await Promise.all(
            workers.map(
              async (worker, share): Promise<{ seconds: number; offsets: Uint32Array }> => {
                worker.postMessage({
                  shared: text.buffer,
                  pattern,
                  begin: startOf(share),
                  end: startOf(share + 1),
                });
                return (await once(worker, 'message'))[0];
              },
            ),
          );
          seconds += Math.max(...shares.map((share) => share.seconds));
          checkArray(
            'offsets',
            shares.flatMap(({ offsets }) => Array.from(offsets)),
            expected[i],
          );
        }
        return { seconds };
      });
    },
  };
}

export function reading(data: () => Searches, threads: number): Contender {
  return {
    name: 'read',
    prepare(scope) {
      const { text, patterns } = scope.share(data);
      const peer = scope.own(new NativePeer(MEMMEM));
      return Promise.resolve(async () => {
        let seconds = 0;
        for (let left = patterns.length; left > 0; left--)
          seconds += await peer.call('read', text, threads);
        return { seconds };
      });
    },
  };
}
