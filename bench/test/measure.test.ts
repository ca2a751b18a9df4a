import { expect, test } from 'vitest';
import { measure } from '../harness/measure.js';
import { formatReport } from '../harness/report.js';
import { MissingPeerError } from '../harness/suite.js';

/** Claims the given times, the first of them for the warm-up, and repeats the last. */
function scripted(name, times, { log = [], bytesPerKey } = {}) {
  let run = 0;
  const trial = async () => {
    log.push(name);
    return { seconds: times[Math.min(run++, times.length - 1)], bytesPerKey };
  };
  return { name, prepare: async () => trial };
}

const print = (row) =>
  formatReport({
    machine: 'a machine',
    rounds: 5,
    skipped: [],
    sections: [{ suite: 'a suite', device: 'a device', notes: [], rows: [row], findings: [] }],
  });

test('interleaves rounds, drops the warm-up and judges the targets', async () => {
  const log = [];
  const row = await measure(
    {
      name: 'work',
      items: 120e6,
      ours: scripted('ours', [100, 3, 1, 2, 6, 4], { log, bytesPerKey: 19 }),
      peers: [{ ...scripted('peer', [12], { log }), atLeast: 3 }],
      limit: { ...scripted('floor', [1.5], { log }), atLeast: 0.6 },
      maxBytesPerKey: 18,
    },
    5,
  );
  expect(log.join(' ')).toBe(Array(6).fill('ours peer floor').join(' '));
  expect(row.ours).toMatchObject({ median: 40, spread: 1.25, rounds: [40, 120, 60, 20, 30] });
  expect(row.peers).toMatchObject([{ median: 10, ratio: 4 }]);
  expect(row.limit).toMatchObject({ median: 80, ratio: 0.5 });

  const text = print(row);
  expect(text).toMatch(/^work +40\.0 +125% +19\.0 +peer +10\.0 +0% +4\.00×$/m);
  expect(text).toContain('met     work: ≥ 3× peer (4×)');
  expect(text).toContain('MISSED  work: ≥ 60% of floor (50%)');
  expect(text).toContain('MISSED  work: ≤ 18 B/key (19 B/key)');
});

test('says what to install for a missing peer, and does not call its target met', async () => {
  const prepare = () => Promise.reject(new MissingPeerError('Install libpeer-dev.'));
  const peers = [{ name: 'peer', prepare, atLeast: 2 }];
  const text = print(
    await measure({ name: 'work', items: 1e6, ours: scripted('ours', [1]), peers }, 5),
  );
  expect(text).toMatch(/^work +1\.00 .* peer +missing$/m);
  expect(text).toContain('not measured  work: ≥ 2× peer');
  expect(text).toContain('Install libpeer-dev.');
});

test('gives a failed row no rates, and frees what it held', async () => {
  let disposed = false;
  const prepare = async (scope) => {
    scope.own({ dispose: () => (disposed = true) });
    return () => Promise.reject(new Error('wrong result'));
  };
  const peers = [{ name: 'peer', prepare }];
  const row = await measure({ name: 'work', items: 1, ours: scripted('ours', [1]), peers }, 5);
  expect(row).toEqual({ name: 'work', error: 'peer: wrong result' });
  expect(disposed).toBe(true);
  expect(print(row)).toContain('FAILED  work: peer: wrong result');
});
