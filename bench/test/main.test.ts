import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';

const MAIN = fileURLToPath(new URL('../main.ts', import.meta.url));
const timeout = 300_000;

const bench = (...args) =>
  spawnSync(process.execPath, ['--import', 'tsx', MAIN, ...args], { encoding: 'utf8', timeout });

describe('bench', { timeout }, () => {
  test('--json gives every round of each row', () => {
    const { status, stdout } = bench(
      'multisplit',
      '--device',
      'cpu',
      '--size',
      '8',
      '--only',
      '^2 buckets$',
      '--json',
    );
    const [{ device, rows }] = JSON.parse(stdout).sections;
    expect(status).toBe(0);
    expect(device).toMatch(/^cpu .*threads/);
    expect(rows.map((row) => [row.name, row.ours.rounds.length])).toEqual([['2 buckets', 5]]);
  });

  test('--only picks rows, and progress stays off standard output', () => {
    const { stdout, stderr } = bench('hash', '--device', 'cpu', '--size', '8', '--only', '^find$');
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
