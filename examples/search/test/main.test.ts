import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { afterAll, expect, test } from 'vitest';
import { asUtf8, stored, unzipped } from '../../read-stream.js';
import { Progress } from '../../progress.js';
import { linesFor } from '../search.js';

const MAIN = fileURLToPath(new URL('../main.ts', import.meta.url));
const DATA = process.env.WARPSMITH_DATA;

const folder = mkdtempSync(join(tmpdir(), 'search-'));
afterAll(() => rmSync(folder, { recursive: true }));

async function* byteByByte(content) {
  for (const byte of Buffer.from(content)) yield Buffer.of(byte);
}

async function search(pieces, patterns, more = {}) {
  const lines = [];
  const settings = { patterns, options: { device: 'cpu' }, chunkBytes: 5, ...more };
  for await (const batch of linesFor(asUtf8(unzipped(pieces), 'utf-8'), settings))
    lines.push(...batch);
  return lines;
}

const FASTA = '; old comment\n>one first\nACG\ntac gt\n\n>empty\n>two\nAC\nGTA\n>three\nCGTACGT';
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

test.for([
  ['LF', FASTA],
  ['CRLF and a byte-order mark', `\ufeff${FASTA.replaceAll('\n', '\r\n')}`],
  ['CR', FASTA.replaceAll('\n', '\r')],
  ['two gzip members', Buffer.concat([gzipSync(FASTA.slice(0, 27)), gzipSync(FASTA.slice(27))])],
  ['UTF-16', utf16(FASTA)],
])('FASTA with %s matches across lines and cases, but not across records', async ([, content]) => {
  expect(await search(byteByByte(content), ['ACGT'], { fasta: true })).toEqual([
    'one\t0',
    'one\t4',
    'two\t0',
    'three\t3',
  ]);
});

test.for([
  ['@read\nACGT', /line 1 comes before any ">"/],
  ['>a\r\nAC\r\nG\0T', /line 3 has the byte 0x0/],
  ['>a\nAC>b\nGT', /line 2 has the byte 0x3e/],
  [gzipSync(FASTA).subarray(0, 40), /unexpected end of file/],
])('bad FASTA is refused with the cause (%#)', async ([content, message]) => {
  await expect(search(byteByByte(content), ['A'], { fasta: true })).rejects.toThrow(message);
});

test('a legacy encoding is converted if named, and otherwise refused when it matters', async () => {
  const read = (...options) => text(asUtf8(byteByByte(Buffer.from('café', 'latin1')), ...options));
  expect(await read('windows-1252')).toBe('café');
  await expect(read('utf-8', true)).rejects.toThrow(/not utf-8; name its encoding/);
});

test('the command searches files and its input, and goes on after a missing file', () => {
  writeFileSync(join(folder, 'x.FA.gz'), gzipSync('>r\nxA\nb'));
  const [file, missing] = ['x.FA.gz', 'none'].map((name) => join(folder, name));
  const args = ['ab', '--or', 'b', '--device', 'cpu', missing, '-', file];
  const run = spawnSync(process.execPath, ['--import', 'tsx', MAIN, ...args], {
    input: 'éabA',
    encoding: 'utf8',
  });
  expect(run.stdout).toBe(`-\t2\tab\n-\t3\tb\n${file}\tr\t1\tab\n${file}\tr\t2\tb\n`);
  expect(run.stderr).toBe(`error: cannot search ${missing}: there is no such file\n`);
  expect(run.status).toBe(1);
});

test.for([
  [0, /25% \| 1 MB/],
  [60_000, /^$/],
])('the bar appears only on long work (%#)', ([quietMs, shown]) => {
  const terminal = Object.assign(new PassThrough(), { isTTY: true, columns: 80 });
  const progress = new Progress(4e6, terminal, quietMs);
  progress.advance(1e6);
  progress.hide();
  expect(String(terminal.read() ?? '')).toMatch(shown);
});

test.skipIf(!DATA).for([
  ['c_diphtheriae.fna', 'gaattc', '712'],
  ['lambda_virus.fa', 'AAAAAA', '48'],
])('%s has the known count of %s', async ([name, pattern, count]) => {
  const pieces = stored(join(DATA, 'bio', name), () => {});
  expect(
    await search(pieces, [pattern], { fasta: true, count: true, chunkBytes: 2 ** 16 }),
  ).toEqual([count]);
});
