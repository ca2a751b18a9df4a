import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ArgumentError, CompileError } from '@warpsmith/runtime';
import { prebuildCpuModule, probeDevices } from '@warpsmith/runtime/node';
import { backendOf } from '@warpsmith/runtime/structure';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { expectRejection, ownDevice, runScript, temporaryFolder } from './support/index.js';
import { tinyCpuModule } from './support/modules.js';

const NO_COMPILER = 'no-such-compiler';
const ISA_COUNT = process.arch === 'x64' ? 3 : 1;

let root;
let cache;

beforeEach(() => {
  root = temporaryFolder();
  cache = join(root, 'cache', 'modules');
  vi.stubEnv('WARPSMITH_CACHE', join(root, 'cache'));
});
afterEach(() => vi.unstubAllEnvs());

async function answerOf(module, options = {}) {
  const backend = backendOf(await ownDevice('cpu', options));
  const memory = await backend.allocate(4);
  await (await backend.load(module)).launch('answer', 1, [memory], [], false);
  return (await backend.readWords(memory, 0, 1))[0];
}

async function answerInNewProcess(answer, env = {}) {
  const code = `
    const backend = backendOf(await openDevice('cpu'));
    const memory = await backend.allocate(4);
    await (await backend.load(tinyCpuModule(${answer}))).launch('answer', 1, [memory], [], false);
    console.log(...(await backend.readWords(memory, 0, 1)));`;
  return Number((await runScript(code, env)).stdout);
}

test('a module is compiled once, into a private folder', async () => {
  expect(await answerOf(tinyCpuModule(1))).toBe(1);
  expect(await answerOf(tinyCpuModule(2))).toBe(2);
  expect(fs.statSync(cache).mode & 0o777).toBe(0o700);
  expect(fs.readdirSync(cache).join()).toMatch(/^[0-9a-f]{64}\.so,[0-9a-f]{64}\.so$/);
  expect(await answerInNewProcess(1, { CXX: NO_COMPILER })).toBe(1);
});

test('processes that race for one entry all succeed', async () => {
  const answers = await Promise.all(Array.from({ length: 5 }, () => answerInNewProcess(3)));
  expect(answers).toEqual([3, 3, 3, 3, 3]);
  expect(fs.readdirSync(cache)).toHaveLength(1);
});

test('a damaged entry is rebuilt', async () => {
  await answerInNewProcess(4);
  const [name] = fs.readdirSync(cache);
  const sound = fs.readFileSync(join(cache, name));
  await answerInNewProcess(5);
  const another = fs.readFileSync(
    join(
      cache,
      fs.readdirSync(cache).find((n) => n !== name),
    ),
  );
  const zeroed = Buffer.from(sound).fill(0, 4096, 8192);
  for (const damaged of [Buffer.alloc(0), sound.subarray(0, 3000), zeroed, another]) {
    fs.writeFileSync(join(cache, name), damaged);
    expect(await answerInNewProcess(4)).toBe(4);
    expect(fs.statSync(join(cache, name)).size).toBe(sound.length);
  }
});

test("the core's SHA-256 agrees with Node's", async () => {
  const sha256 = (data) => createHash('sha256').update(data).digest('hex');
  await answerOf(tinyCpuModule(6));
  const [name] = fs.readdirSync(cache);
  const file = fs.readFileSync(join(cache, name));
  expect(file.subarray(-64).toString()).toBe(sha256(name + sha256(file.subarray(0, -64))));
});

test('the default cache follows XDG, and is not needed', async () => {
  vi.stubEnv('WARPSMITH_CACHE', undefined);
  vi.stubEnv('XDG_CACHE_HOME', root);
  expect(await answerOf(tinyCpuModule(7))).toBe(7);
  expect(fs.readdirSync(join(root, 'warpsmith/modules'))).toHaveLength(1);

  const scratch = temporaryFolder();
  fs.writeFileSync(join(root, 'file'), '');
  vi.stubEnv('XDG_CACHE_HOME', join(root, 'file'));
  vi.stubEnv('TMPDIR', scratch);
  expect(await answerOf(tinyCpuModule(8))).toBe(8);
  expect(fs.readdirSync(scratch)).toEqual([]);
});

test('a chosen cache that others can write to is refused', async () => {
  fs.mkdirSync(cache, { recursive: true });
  fs.chmodSync(cache, 0o777);
  await expectRejection(
    answerOf(tinyCpuModule(9)),
    CompileError,
    /WARPSMITH_CACHE.*only this user/,
  );
});

test('a missing compiler says what to install', async () => {
  vi.stubEnv('CXX', NO_COMPILER);
  await expectRejection(answerOf(tinyCpuModule(10)), CompileError, /no-such-compiler[^]*set CXX/);
  expect(fs.readdirSync(cache)).toEqual([]);
  expect((await probeDevices()).at(-1)).toEqual({
    kind: 'compiler',
    available: false,
    detail: expect.stringContaining(NO_COMPILER),
    fix: expect.stringContaining('set CXX'),
  });
});

test('CXX may be a path with spaces, or several words', async () => {
  const path = join(root, 'my $compiler');
  fs.writeFileSync(path, '#!/bin/sh\nexec c++ -DANSWER=11 "$@"\n', { mode: 0o755 });
  vi.stubEnv('CXX', path);
  expect(await answerOf(tinyCpuModule('ANSWER'))).toBe(11);
  vi.stubEnv('CXX', 'c++ -DOTHER=12');
  expect(await answerOf(tinyCpuModule('OTHER'))).toBe(12);
});

test("a wrong module is a CompileError, with the compiler's words", async () => {
  await expectRejection(answerOf(tinyCpuModule('undeclared')), CompileError, 'undeclared');
  expect(fs.readdirSync(cache)).toEqual([]);
  const module = tinyCpuModule(13);
  const source = module.source.replace('= WS_KERNEL_ABI', '= WS_KERNEL_ABI + 1');
  await expectRejection(answerOf({ ...module, source }), CompileError, 'ws_kernel_abi');
});

test('prebuilt modules need neither a compiler nor a cache', async () => {
  const folder = join(root, 'pré built', 'cpu');
  const module = { ...tinyCpuModule(14), prebuilt: pathToFileURL(folder).href };
  const [names, again] = await Promise.all(
    [1, 2].map(() => prebuildCpuModule(module.source, folder)),
  );
  expect(again).toEqual(names);
  expect(names).toHaveLength(ISA_COUNT);
  expect(fs.readdirSync(folder).sort()).toEqual([...names].sort());

  vi.stubEnv('CXX', NO_COMPILER);
  expect(await prebuildCpuModule(module.source, folder)).toEqual(names);
  expect(await answerOf(module)).toBe(14);
  expect(await answerOf(module, { isa: 'portable' })).toBe(14);
  expect(fs.existsSync(cache)).toBe(false);
});

test('a warning fails a prebuild, but not a build on demand', async () => {
  const module = tinyCpuModule(15, 'int idle;');
  await expectRejection(prebuildCpuModule(module.source, root), CompileError, 'idle');
  expect(fs.readdirSync(root)).toEqual([]);
  expect(await answerOf(module)).toBe(15);
  await expectRejection(prebuildCpuModule(module.source, ''), ArgumentError, 'folder');
});
