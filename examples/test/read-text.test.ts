import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { MAX_BYTES, readText } from '../read-text.js';

const folder = mkdtempSync(join(tmpdir(), 'read-text-'));
afterAll(() => rmSync(folder, { recursive: true }));

function fileOf(bytes) {
  const path = join(folder, 'input.txt');
  writeFileSync(path, bytes);
  return path;
}

const TEXT = 'Ёж café 😀\r\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');
const hex = (digits) => Buffer.from(digits, 'hex');

test.each([
  ['UTF-8', Buffer.from(TEXT), undefined, TEXT],
  ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`), undefined, TEXT],
  ['UTF-16LE with a mark', utf16(`\ufeff${TEXT}`), undefined, TEXT],
  ['UTF-16BE with a mark', utf16(`\ufeff${TEXT}`).swap16(), undefined, TEXT],
  ['UTF-16LE by name', utf16(TEXT), 'utf-16le', TEXT],
  ['a mark in spite of a name', Buffer.from(`\ufeff${TEXT}`), 'windows-1252', TEXT],
  ['windows-1252', hex('9c7592e9'), 'windows-1252', 'œu’é'],
  ['windows-1251', hex('a8e6'), 'windows-1251', 'Ёж'],
  ['an empty file', hex(''), undefined, ''],
  ['a mark alone', hex('fffe'), undefined, ''],
])('reads %s', async (_, bytes, encoding, text) => {
  expect(await readText(fileOf(bytes), encoding)).toBe(text);
});

test.each([
  ['a code page', Buffer.from('one\ncaf\xe9\nthree', 'latin1'), /line 2 is not UTF-8.*--encoding/],
  ['UTF-8 cut short', hex('610ad0'), /line 2 is not UTF-8/],
  ['a binary file', hex('89504e470d0a1a0a0000000d'), /binary/],
  ['UTF-16 with no mark', utf16('plain'), /--encoding utf-16le/],
  ['UTF-16 cut short', hex('fffe610062'), /not valid.*utf-16le/],
  ['binary after a mark', hex('fffe61000000'), /not text/],
  ['UTF-32', hex('fffe000061000000'), /UTF-32/],
])('refuses %s', async (_, bytes, message) => {
  await expect(readText(fileOf(bytes))).rejects.toThrow(message);
});

test('refuses a missing file and a folder', async () => {
  await expect(readText(join(folder, 'absent.txt'))).rejects.toThrow(/absent.txt: .*no such file/);
  await expect(readText(folder)).rejects.toThrow(/is a folder/);
});

test('takes a file of the largest size, and no more', async () => {
  const path = fileOf(Buffer.alloc(MAX_BYTES, 'a'));
  expect((await readText(path)).length).toBe(MAX_BYTES);
  truncateSync(path, MAX_BYTES + 1);
  await expect(readText(path)).rejects.toThrow(/limit of 64 MiB/);
});
