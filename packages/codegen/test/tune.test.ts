import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { exhaustive, scramble, sequence } from '@warpsmith/conformance';
import { DeviceLimitError, openDevice } from '@warpsmith/runtime';
import { SlabHash } from '@warpsmith/slabhash';
import { describe, expect, test } from 'vitest';
import { loadRegistry } from '../dist/spec/structures.js';
import { checkSpec } from '../dist/spec/validate.js';
import { readKeys } from '../dist/tune/keys.js';
import { findBest, roundCount } from '../dist/tune/search.js';
import { Bench, WrongResult } from '../dist/tune/trial.js';
import { workloadOf } from '../dist/tune/workload.js';
import { warpsmith } from './support/cli.js';
import { folderOf } from './support/compile.js';

const keysIn = (text, ...type) =>
  readKeys(join(folderOf({ 'keys.txt': text }), 'keys.txt'), ...type);

test('the search keeps the fastest right candidate of each choice, for its goal', async () => {
  const tune = async (goal) => {
    const choices = [[1, 2, 3, 4].map((size) => ({ size })), [{ lanes: 8 }, { lanes: 16 }]];
    let rounds = 0;
    const run = async ({ size = 0, lanes }) => {
      if (size === 3) throw new WrongResult('fast but wrong');
      if (size === 4) throw new DeviceLimitError('too large');
      const factor = lanes === 8 ? 0.99 : lanes === 16 && size === 2 ? 0.5 : 1;
      return { insertSeconds: [9, 1, 5][size] * factor, findSeconds: [9, 8, 2][size] * factor };
    };
    const result = await findBest({
      choices,
      goal,
      rounds: 3,
      run,
      onRound: () => rounds++,
      onChoice() {},
    });
    expect([rounds, result.sawWrongResult]).toEqual([roundCount({ choices, rounds: 3 }), true]);
    return result.best;
  };
  expect(await tune('both')).toEqual({ size: 2, lanes: 16 });
  expect(await tune('insert')).toEqual({ size: 1 });
});

test('a round notices a lost key and a wrong value', async () => {
  const device = await openDevice('cpu');
  const keys = Uint32Array.of(5, 2 ** 30 + 5, 9, 5);
  const workload = workloadOf(keys, { key: 'u32', keyLength: 1, value: 'f32', valueLength: 1 });
  expect([workload.distinct, workload.found.filter(Boolean).length]).toEqual([3, 7]);
  const bench = await Bench.open(device, workload);
  const run = (spoil) =>
    bench.run(async () => {
      const map = await SlabHash.create({ value: 'f32', device });
      const insert = map.insert.bind(map);
      return Object.assign(map, {
        insert: (...batch) => insert(...batch).then(() => spoil(map, insert)),
      });
    });
  expect((await run(() => {})).findSeconds).toBeGreaterThan(0);
  await expect(run((map) => map.erase([9]))).rejects.toThrow(/size is wrong/);
  await expect(run((map, insert) => [map.erase([9]), insert([8], [1])])).rejects.toThrow(
    /wrong keys/,
  );
  await expect(run((_, insert) => insert([9], [1]))).rejects.toThrow(/wrong values/);
});

test('every candidate is a valid spec, and a GPU has every kind', async () => {
  const registry = await loadRegistry();
  const tried = new Set();
  for (const { name, tuning } of registry.structures.filter(({ tuning }) => tuning)) {
    const check = (change) =>
      checkSpec({ fields: { structure: name, ...change }, placeOf: String }, registry);
    for (const change of tuning(check({}).values, 'cuda').flat()) {
      check(change);
      for (const parameter of Object.keys(change)) tried.add(parameter);
    }
  }
  expect([...tried].sort()).toEqual(['bucketSize', 'fanout', 'lanes', 'schedule', 'workgroupSize']);
});

describe('keys', () => {
  test('are read as people save them', () => {
    const text = '\ufeff# ids\r\nx;y\r\n\r\n"1";-2\r\n0x10\t+9007199254740993 # big\r\n';
    expect([...keysIn(text, 'i64', 2)]).toEqual([1n, -2n, 16n, 9007199254740993n]);
  });

  test.for([
    ['1\n\n-1', /keys.txt:3: "-1" is no u32/],
    ['1\r4294967296', /keys.txt:2: "4294967296" is no u32/],
    ['1\nkey', /keys.txt:2: "key" is no u32/],
    ['1,000', /keys.txt:1: this line has 2 numbers, but keyLength is 1/],
    ['1.5', /is no u32/],
    ['# none', /has no keys/],
  ])('are refused: %j', ([text, message]) => expect(() => keysIn(text, 'u32', 1)).toThrow(message));
});

describe('the command', () => {
  const folder = folderOf({
    'keys.txt': sequence(3000)
      .map((i) => scramble(i % 2500))
      .join('\n'),
  });

  test.for([
    ['slabhash --value none --seed 7 --device cpu', 'bucketSize', ['6', '14', '22', '30', '32']],
    [
      'slabhash --seed 7 --device webgpu --keep bucketSize,lanes',
      'workgroupSize',
      ['64', '128', '256'],
    ],
    ...(exhaustive ? [['btree --device webgpu', 'lanes', ['1', '2', '4', '8', '16', '32']]] : []),
  ])(
    '%s writes the starred settings',
    ([line, parameter, values]) => {
      const { status, stdout, stderr } = warpsmith(
        folder,
        `tune ${line} --keys keys.txt --out best.json --rounds 1`,
      );
      expect([status, stderr]).toEqual([0, expect.stringContaining('%')]);
      expect(stdout).toContain('3000 keys, 2500 distinct');
      expect(
        [...stdout.matchAll(new RegExp(`${parameter} (\\d+) +[\\d.]+ +[\\d.]+$`, 'gm'))].map(
          ([, value]) => value,
        ),
      ).toEqual(values);
      const spec = JSON.parse(readFileSync(join(folder, 'best.json'), 'utf8'));
      const starred = new RegExp(`^\\* .*${parameter} (\\d+)`, 'm').exec(stdout);
      expect(spec[parameter]).toBe(starred ? Number(starred[1]) : undefined);
      expect(spec).toMatchObject(
        line.includes('seed') ? { structure: 'slabhash', seed: 7 } : { structure: 'btree' },
      );
    },
    600_000,
  );

  test('replaces no file but a spec', () => {
    const { status, stderr } = warpsmith(folder, 'tune btree --keys keys.txt --out keys.txt');
    expect([status, stderr]).toEqual([
      1,
      'Cannot write keys.txt: it exists, and is not a spec file.\n',
    ]);
  });
});
