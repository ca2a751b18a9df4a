import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { exhaustive } from '@warpsmith/conformance';
import { afterAll, describe, expect, test } from 'vitest';

const MAIN = fileURLToPath(new URL('../main.ts', import.meta.url));
const DATA = process.env.WARPSMITH_DATA;
const timeout = 120_000;

const folder = mkdtempSync(join(tmpdir(), 'word-count-'));
afterAll(() => rmSync(folder, { recursive: true }));

function wordCount(args) {
  const result = spawnSync(process.execPath, ['--import', 'tsx', MAIN, ...args], {
    encoding: 'utf8',
    timeout,
  });
  const rows = [...result.stdout.matchAll(/^ +([\d,]+) {2}(\S+)$/gm)];
  return { ...result, top: rows.map(([, count, word]) => [word, +count.replaceAll(',', '')]) };
}

function fileOf(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

describe('word-count', { timeout }, () => {
  test('prints the top words, the device and the rates', () => {
    const file = fileOf('verse.txt', '\ufeffTo be, or not to BE:\r\nБыть — to быть');
    const { status, stdout, top } = wordCount([file, '--device', 'cpu', '--top', '4']);
    expect(status).toBe(0);
    expect(top).toEqual([
      ['to', 3],
      ['be', 2],
      ['быть', 2],
      ['not', 1],
    ]);
    expect(stdout).toMatch(/^Words: +9, 5 distinct/m);
    expect(stdout).toMatch(/^Device: +cpu/m);
    expect(stdout).toMatch(/^ {2}counting +[\d.]+ +[\d.]+/m);
  });

  test.runIf(exhaustive)('counts nothing in an empty file', () => {
    const { status, stdout } = wordCount([fileOf('empty.txt', '')]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^Words: +0, 0 distinct/m);
    expect(stdout).not.toContain('NaN');
  });

  test('has a large text of its own', () => {
    const { status, stdout, top } = wordCount([]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^Words: +\d{3},\d{3}, /m);
    expect(top).toHaveLength(10);
  });

  const mistakes = [
    [['absent.txt'], /no such file/],
    [['--top', '-1'], /whole number/],
    [['--device', 'tpu'], /auto, cuda, webgpu, cpu/],
    [['--encoding', 'morse'], /such as utf-16le/],
  ];
  test.each(exhaustive ? mistakes : mistakes.slice(0, 1))(
    'explains %j in one line',
    (args, message) => {
      const { status, stderr } = wordCount(args);
      expect(status).toBe(1);
      expect(stderr).toMatch(message);
      expect(stderr.trim().split('\n')).toHaveLength(1);
    },
  );

  test.skipIf(!DATA).each(exhaustive ? ['sherlock.txt', 'ru-sampled.txt'] : ['ru-sampled.txt'])(
    'counts every word of %s as a regular expression does',
    (name) => {
      const file = join(DATA, 'text', name);
      const text = readFileSync(file, 'utf8').toLowerCase().normalize().replaceAll('’', "'");
      const expected = new Map();
      for (const [word] of text.matchAll(/[\p{L}\p{N}]('?[\p{L}\p{N}]|\p{M})*/gu)) {
        expected.set(word, (expected.get(word) ?? 0) + 1);
      }
      const { status, top } = wordCount([file, '--top', '1000000']);
      expect(status).toBe(0);
      expect(Object.fromEntries(top)).toEqual(Object.fromEntries(expected));
    },
  );
});
