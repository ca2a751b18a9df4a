import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';

const MAIN = fileURLToPath(new URL('../main.ts', import.meta.url));
const timeout = 300_000;

const bench = (...args) =>
  spawnSync(process.execPath, ['--import', 'tsx', MAIN, ...args], { encoding: 'utf8', timeout });

describe('bench', { timeout }, () => {
  test('every row of the hash suite gets right results on every device found', () => {
    const { status, stdout } = bench('hash', '--size', '10', '--json');
    const { sections } = JSON.parse(stdout);
    const rows = sections.flatMap((section) => section.rows);
    expect(rows.filter((row) => row.error)).toEqual([]);
    expect(status).toBe(0);
    expect(sections[0].device).toMatch(/^cpu .*threads/);
    expect(rows.map((row) => row.name)).toEqual(
      expect.arrayContaining(['insert', 'find', 'erase', 'mixed apply', 'sweep find 2^13']),
    );
    for (const row of rows) expect(row.ours.rounds).toHaveLength(5);
  });

  test('every CPU row of the multisplit and sort suites gets right results', () => {
    const { status, stdout } = bench(
      'multisplit',
      'sort',
      '--device',
      'cpu',
      '--size',
      '10',
      '--json',
    );
    const rows = JSON.parse(stdout).sections.flatMap((section) => section.rows);
    expect(rows.filter((row) => row.error)).toEqual([]);
    expect(status).toBe(0);
    expect(rows.map((row) => row.name)).toEqual(
      expect.arrayContaining(['2 buckets', 'argsort u32']),
    );
  });

  test('--only picks rows, and progress stays off standard output', () => {
    const { stdout, stderr } = bench('--device', 'cpu', '--size', '8', '--only', '^find$');
    expect(stdout).toMatch(/^(met|MISSED) +find: ≥ 60% of random lines/m);
    expect(stdout).not.toContain('[1/1]');
    expect(stderr).toContain('[1/1] hash on cpu: find');
  });

  test.each([
    [['hush'], /choices are hash/],
    [['--size', '40'], /from 8 to 27/],
    [['--rounds', '2'], /from 5 to/],
    [['--only', '('], /Invalid regular expression/],
    [['--device', 'cpu', '--only', 'nothing'], /no row matches/],
  ])('refuses %j', (args, message) => {
    const { status, stderr } = bench(...args);
    expect(status).toBe(1);
    expect(stderr).toMatch(message);
  });
});
