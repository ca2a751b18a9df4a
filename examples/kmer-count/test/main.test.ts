import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { openDevice } from '@warpsmith/runtime';
import { expect, test } from 'vitest';
import { Fasta } from '../../fasta.js';
import { stored } from '../../read-stream.js';
import { countKmers } from '../count.js';

const MAIN = fileURLToPath(new URL('../main.ts', import.meta.url));
const DATA = process.env.WARPSMITH_DATA;

test('the command counts across lines and cases, but not across records or unknown bases', () => {
  const input = '>a\r\nTTa\r\nttNTT\r\n>b\r\nTAAA';
  const args = ['--import', 'tsx', MAIN, '-', '-k', '2', '--top', '3', '--device', 'cpu'];
  const { stdout } = spawnSync(process.execPath, args, { input, encoding: 'utf8' });
  expect(stdout).toBe('8 2-mers, 4 distinct\nTT\t3\nAA\t2\nTA\t2\n');
});

test.skipIf(!DATA)('a genome’s 31-mers are those that a Map counts', async () => {
  const path = join(DATA, 'bio/c_diphtheriae.fna');
  const genome = readFileSync(path, 'latin1').replace(/^>.*|\s/gm, '');
  const model = new Map();
  for (let at = 0; at + 31 <= genome.length; at++) {
    const kmer = genome.slice(at, at + 31);
    model.set(kmer, (model.get(kmer) ?? 0) + 1);
  }
  const repeated = [...model].filter(([, count]) => count > 1);
  const top = repeated.sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1)).slice(0, 50);
  const bases = new Fasta(0).bases(stored(path, () => {}));
  expect(await countKmers(bases, 31, 50, await openDevice('cpu'))).toEqual({
    total: 2_463_636,
    distinct: model.size,
    top,
  });
});
