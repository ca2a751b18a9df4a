import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { BTree } from '@warpsmith/btree';
import { SubsetError, generate, generateKernels } from '@warpsmith/codegen';
import {
  describeDevices,
  expectRejection,
  fastest,
  scramble,
  sequence,
  thoroughAnd,
} from '@warpsmith/conformance';
import { ArgumentError, CapacityError, DisposedError, openDevice } from '@warpsmith/runtime';
import { SlabHash } from '@warpsmith/slabhash';
import { beforeAll, describe, expect, test } from 'vitest';
import { node } from './support/cli.js';
import { folderOf } from './support/compile.js';

const SOURCE = readFileSync(new URL('kernels/tables.kernel.ts', import.meta.url), 'utf8');
const project = folderOf({ 'tables.kernel.ts': SOURCE });
const importFrom = (folder) => import(pathToFileURL(join(project, folder, 'index.mjs')).href);

async function contentsOf(table) {
  const { keys, values } = await table.entries();
  const contents = new Map([...keys].map((key, i) => [key, values?.[i]]));
  expect([keys.length, await table.size()]).toEqual([contents.size, contents.size]);
  return contents;
}

function folded(keys, merge, start = []) {
  const model = new Map(start);
  keys.forEach((key, i) => model.set(key, model.has(key) ? merge(model.get(key), i + 1) : i + 1));
  return model;
}

let own;
beforeAll(async () => {
  await generateKernels(join(project, 'tables.kernel.ts'), { out: join(project, 'own') });
  own = await importFrom('own');
});

describeDevices(
  (target, device) => {
    const load = () => own.load({ device: device() });
    const create = (options) => SlabHash.create({ device: device(), ...options });
    const length = target.slow ? 1500 : 200_000;
    const keys = sequence(length).map((i) => scramble(i % (length / 5)) * Number(i % 7 !== 0));
    const taken = new Uint8Array(length);

    test.for([
      ['sum', (a, b) => (a + b) % 2 ** 32, {}],
      ['sum', (a, b) => (a + b) % 2 ** 32, { capacity: length }],
      ['min', Math.min, { bucketCount: length / 50, growBuckets: false }],
      ['max', Math.max, { capacity: length }],
    ])(
      'inserts merge by %s, in a table that grows or has room',
      async ([merge, model, options]) => {
        using table = await create(options);
        await table.insert([0, 0xffffffff, scramble(1)], [900, 5, 6]);
        await table.erase([scramble(1)]);
        await (await load()).store(length, keys, 1, table.writer({ merge }), taken.fill(0));
        const start = [
          [0, 900],
          [0xffffffff, 5],
        ];
        expect(await contentsOf(table)).toEqual(folded(keys, model, start));
        expect(taken.includes(0)).toBe(false);
      },
    );

    test('of equal keys one value stays, and `first` keeps a stored one', async () => {
      using table = await create({ capacity: length / 10 });
      const { store } = await load();
      await store(length, keys, 1, table, taken);
      const stored = await contentsOf(table);
      expect([...stored].filter(([key, value]) => keys[value - 1] !== key)).toEqual([]);
      expect(stored.size).toBe(new Set(keys).size);
      await store(length, keys.toReversed(), 1, table.writer({ merge: 'first' }), taken);
      expect(await contentsOf(table)).toEqual(stored);
    });

    test('nearly all new keys are stored by the launch itself, except on WebGPU', async () => {
      using table = await create({ capacity: 4000 });
      const launch = (await load()).store(
        200,
        sequence(200),
        1,
        table.writer({ inserts: 20 }),
        taken,
      );
      if (target.kind === 'webgpu') await expectRejection(() => launch, CapacityError, /dropped/);
      else await launch;
      expect(await table.size()).toBe(target.kind === 'webgpu' ? 20 : 200);
    });

    test('a find beside inserts sees a whole value or none', async () => {
      using table = await create({ value: 'u64', capacity: length / 10 });
      const seen = new BigUint64Array(length);
      const valueOf = (key) => BigInt(~key >>> 0) * 0x100000001n;
      const { storeAndFind } = await load();
      await storeAndFind(length, keys, table, seen);
      expect(seen.filter((value, i) => value !== 0n && value !== valueOf(keys[i ^ 1])).length).toBe(
        0,
      );
      await storeAndFind(length, keys, table, seen);
      expect(seen.filter((value, i) => value !== valueOf(keys[i ^ 1])).length).toBe(0);
    });

    test('inserts past the waiting list are dropped and reported, and the rest are stored', async () => {
      using table = await create();
      await table.insert([0xffffffff], [3]);
      const { store } = await load();
      const flags = new Uint8Array(900);
      const launch = () => store(900, sequence(900), 1, table.writer({ inserts: 100 }), flags);
      await expectRejection(launch, CapacityError, /more than 100 inserts waiting/);
      const kept = [...sequence(900)].filter((key) => flags[key]).map((key) => [key, key + 1]);
      expect(kept.length).toBeGreaterThanOrEqual(100);
      expect(await contentsOf(table)).toEqual(new Map([[0xffffffff, 3], ...kept]));
      await store(1, [5000], 700, table.writer({ inserts: 700 }), flags);
      expect(await table.size()).toBe(kept.length + 701);
    });

    test('one launch reads a tree and a table and fills a set, in call order', async () => {
      const { join } = await load();
      const ids = Int32Array.from(sequence(600), (i) => i - 300);
      const inTree = ids.filter((id) => id % 2 === 0);
      const inTable = ids.filter((id) => id % 3 === 0);
      using tree = await BTree.create({ key: 'i32', value: 'i64', device: device() });
      using voxels = await create({ key: 'i32', keyLength: 3 });
      using matched = await create({ key: 'i64', value: 'none' });
      await join(600, ids, tree, voxels, matched);
      const calls = [
        tree.insert(
          inTree,
          [...inTree].map((id) => id * 2 ** 33),
        ),
        voxels.insert(
          [...inTable].flatMap((id) => [id, 0, ~id]),
          sequence(inTable.length),
        ),
        join(600, ids, tree, voxels, matched),
        tree.clear(),
      ];
      const expected = [...ids].filter((id) => id % 6 === 0).map((id) => BigInt(id * 2 ** 33));
      expect([...(await matched.entries()).keys.sort()]).toEqual(expected);
      await Promise.all(calls);
    });

    test('floats round, and have roots', async () => {
      const out = new Float32Array(8);
      await (await load()).rounded(2, [-2.25, 16], out);
      expect([...out].map((x) => Number(x.toFixed(5)))).toEqual([-3, -2, 2.25, 1.5, 16, 16, 16, 4]);
    });

    test.runIf(fastest(target))('a wrong structure is named, and holds up no other', async () => {
      const { store, join } = await load();
      const other = await openDevice('cpu', { threads: 1 });
      using elsewhere = await SlabHash.create({ device: other });
      using signed = await create({ key: 'i32' });
      using tree = await BTree.create({ key: 'i32', value: 'i64', device: device() });
      using voxels = await create({ key: 'i32', keyLength: 3 });
      const disposed = await create({ key: 'i64', value: 'none' });
      disposed.dispose();
      for (const [launch, type, message] of [
        [() => store(1, [1], 1, {}, taken), ArgumentError, /table must be a SlabHash, not/],
        [
          () => store(1, [1], 1, signed, taken),
          ArgumentError,
          /with the options \{"value":"u32"\}/,
        ],
        [() => store(1, [1], 1, elsewhere, taken), ArgumentError, /another device/],
        [() => join(1, [1], tree, voxels, disposed), DisposedError, /disposed/],
        [async () => signed.writer({ inserts: -1 }), ArgumentError, /inserts must be an integer/],
        [async () => signed.writer({ merge: 'add' }), ArgumentError, /merge must be one of/],
      ]) {
        await expectRejection(launch, type, message);
      }
      expect([await tree.size(), await voxels.size()]).toEqual([0, 0]);
    });
  },
  (target) =>
    thoroughAnd('webgpu-default-limits')(target) || target.name === 'cuda-harness-weak-cas',
);

describeDevices(
  (_, device) => {
    test('a shader that is written by hand uses two snippets', async () => {
      await generate(
        { structure: 'slabhash', key: 'u64', targets: ['wgsl'] },
        { out: join(project, 'table') },
      );
      await generate({ structure: 'btree', targets: ['wgsl'] }, { out: join(project, 'tree') });
      const [tables, trees] = await Promise.all(['table', 'tree'].map(importFrom));
      using table = await tables.create({ device: device() });
      using tree = await trees.create({ device: device() });
      const gpu = device().gpuDevice;
      const code = `${tables.wgsl.code({ name: 'sums', group: 0 })}${trees.wgsl.code()}
        @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3<u32>) {
          let entry = btree_find(id.x);
          if (entry.found && !sums_contains(vec2(id.x, 0u))) { sums_insert(vec2(id.x % 5u, 1u), entry.value); }
        }`;
      const bindGroupLayouts = [tables.wgsl.layout(gpu), trees.wgsl.layout(gpu)];
      const pipeline = await gpu.createComputePipelineAsync({
        layout: gpu.createPipelineLayout({ bindGroupLayouts }),
        compute: { module: gpu.createShaderModule({ code }) },
      });
      const stored = sequence(200).map((i) => 3 * i);
      void tree.insert(stored, stored);
      void table.insert([9], [1]);
      await tables.wgsl.use(table.writer({ merge: 'sum' }), (first) =>
        trees.wgsl.use(tree, (second) => {
          const encoder = gpu.createCommandEncoder();
          const pass = encoder.beginComputePass();
          pass.setPipeline(pipeline);
          [first, second].forEach((group, index) => pass.setBindGroup(index, group));
          pass.dispatchWorkgroups(8);
          pass.end();
          gpu.queue.submit([encoder.finish()]);
        }),
      );
      const expected = new Map([[9n, 1]]);
      for (const key of stored.filter((key) => key < 512 && key !== 9)) {
        const sum = 2n ** 32n + BigInt(key % 5);
        expected.set(sum, (expected.get(sum) ?? 0) + key);
      }
      expect(await contentsOf(table)).toEqual(expected);
      await expectRejection(
        () => tables.wgsl.use(tree, () => {}),
        ArgumentError,
        /must be a SlabHash with/,
      );
      expect(() => tables.wgsl.code({ name: 'a b' })).toThrow(ArgumentError);
    });
  },
  ({ name }) => name === 'webgpu-default-limits',
);

describe('a kernel file that takes a structure', () => {
  test('has editor types, and so do its launchers', () => {
    const use = `import { load } from '${join(project, 'own/index.mjs')}';
      import { SlabHash } from '@warpsmith/slabhash';
      const { store } = await load();
      const table = await SlabHash.create({ hash: (key) => key[0] });
      await store(1, [1], 1, table.writer({ merge: 'sum' }), new Uint8Array(1));
      // @ts-expect-error
      await store(1, [1], 1, await SlabHash.create({ key: 'i64' }), new Uint8Array(1));`;
    const wrong = `// @ts-expect-error\nexport const f = (table: Counts) => table.insert([1], 2);`;
    const folder = folderOf({ 'use.mts': use, 'own.kernel.ts': `${SOURCE}\n${wrong}` });
    const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
    const flags =
      '--noEmit --strict --skipLibCheck --module nodenext --target es2022 --ignoreConfig';
    expect(node(folder, [tsc, ...flags.split(' '), 'use.mts', 'own.kernel.ts'])).toMatchObject({
      status: 0,
      stdout: '',
    });
  });

  test.for([
    ["{ value: 'u32' }", "{ value: 'u31' }", /tables.ts:\d+:\d+: value: .*Did you mean "u32"/],
    ["{ value: 'u32' }", '{ value: string }', /an option has one value/],
    ['table.insert(key, value)', 'table.insrt(key, value)', /did you mean `insert`/],
    ['table.insert(key, value)', 'table.room > 0', /this SlabHash has no `room`/],
    ['table.insert(key, value)', 'table.insert(u64(key), value)', /expected u32, found u64/],
    ['matched.insert(entry.value)', 'put(matched, 1, 1)', /expected a SlabHash/],
    ['{ BTree }', '{ BTree, SortedIndex }', /kernels cannot call SortedIndex/],
    ['@warpsmith/btree', '@warpsmith/nothing', /nothing is not installed/],
  ])('is refused if %j becomes %j', ([from, to, message]) => {
    const folder = folderOf({ 'tables.ts': SOURCE.replace(from, to) });
    const options = { out: join(folder, 'out'), targets: ['cpu'] };
    return expectRejection(
      () => generateKernels(join(folder, 'tables.ts'), options),
      SubsetError,
      message,
    );
  });
});
