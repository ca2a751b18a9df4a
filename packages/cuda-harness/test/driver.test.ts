import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findNvcc } from '@warpsmith/conformance';
import { expect, onTestFinished, vi } from 'vitest';
import { codes, ok, openCuda, program, test } from './driver.js';

const NON_BLOCKING = 1;
const empty = program('KERNEL k() {}');

test('the device says that it is not a GPU', () => {
  const name = Buffer.alloc(100);
  ok(openCuda().api.cuDeviceGetName(name, name.length, 0));
  expect(String(name)).toContain('not a GPU');
});

test('a context is current only on the thread that pushed it, until it is popped', async () => {
  const { api, context } = openCuda();
  ok(api.cuCtxSynchronize());
  expect(await promisify(api.cuCtxSynchronize.async)()).toBe(codes.invalidContext);
  ok(api.cuCtxPopCurrent_v2(null));
  expect(api.cuMemAlloc_v2(new BigUint64Array(1), 4)).toBe(codes.invalidContext);
  expect(api.cuCtxPopCurrent_v2(null)).toBe(codes.invalidContext);
  ok(api.cuCtxPushCurrent_v2(context));
});

test('fresh memory holds garbage', () => {
  const { allocate, download } = openCuda();
  const words = download(allocate(1001), 1001);
  expect(new Uint8Array(Uint32Array.from(words).buffer)).not.toContain(0);
  expect(new Set(words).size).toBeGreaterThan(990);
});

test('sizes and ranges are checked', () => {
  const { api, allocate } = openCuda();
  const [data, host] = [allocate(4), new BigUint64Array(4)];
  expect(api.cuMemAlloc_v2(host, 0)).toBe(codes.invalidValue);
  expect(api.cuMemAlloc_v2(host, 2 ** 40)).toBe(codes.outOfMemory);
  expect(api.cuMemsetD8Async(data + 1n, 0, 16, 0)).toBe(codes.invalidValue);
  expect(api.cuMemcpyHtoDAsync_v2(data, host, 17, 0)).toBe(codes.invalidValue);
  expect(api.cuMemcpyDtoHAsync_v2(host, data - 1n, 4, 0)).toBe(codes.invalidValue);
  expect(api.cuMemcpyDtoDAsync_v2(data + 4n, data, 8, 0)).toBe(codes.invalidValue);
  expect(api.cuMemFree_v2(data + 4n)).toBe(codes.invalidValue);
  ok(api.cuMemcpyDtoDAsync_v2(data + 8n, data, 8, 0));
});

test('a copy to the host arrives only when its stream is waited for', () => {
  const { api, upload } = openCuda();
  const host = new Uint32Array(1);
  ok(api.cuMemcpyDtoHAsync_v2(host, upload([7]), 4, 0));
  expect(host[0]).toBe(0);
  ok(api.cuStreamSynchronize(0));
  expect(host[0]).toBe(7);
});

test.for([
  { writer: 'non-blocking', reader: 'non-blocking', event: false, sees: false },
  { writer: 'non-blocking', reader: 'non-blocking', event: true, sees: true },
  { writer: 'non-blocking', reader: 'default', event: false, sees: false },
  { writer: 'default', reader: 'non-blocking', event: false, sees: false },
  { writer: 'blocking', reader: 'blocking', event: false, sees: false },
  { writer: 'blocking', reader: 'default', event: false, sees: true },
  { writer: 'default', reader: 'blocking', event: false, sees: true },
])('a $reader stream sees a $writer one, event $event: $sees', ({ event, sees, ...kinds }) => {
  const { api, make, upload } = openCuda();
  const [writer, reader] = [kinds.writer, kinds.reader].map((kind) =>
    kind === 'default' ? 0 : make('cuStreamCreate', kind === 'blocking' ? 0 : NON_BLOCKING),
  );
  const [data, host] = [upload([1]), new Uint32Array(1)];
  ok(api.cuCtxSynchronize());
  ok(api.cuMemsetD8Async(data, 2, 1, writer));
  if (event) {
    const written = make('cuEventCreate', 0);
    ok(api.cuEventRecord(written, writer));
    ok(api.cuMemsetD8Async(data, 3, 1, writer));
    ok(api.cuStreamWaitEvent(reader, written, 0));
  }
  ok(api.cuMemcpyDtoHAsync_v2(host, data, 4, reader));
  ok(api.cuStreamSynchronize(reader));
  expect(host[0]).toBe(sees ? 2 : 1);
});

test('a destroyed stream is refused, but its work still happens', () => {
  const { api, make, upload, download } = openCuda();
  const [stream, data] = [make('cuStreamCreate', 0), upload([1])];
  ok(api.cuMemsetD8Async(data, 2, 1, stream));
  ok(api.cuStreamDestroy_v2(stream));
  make('cuStreamCreate', 0);
  expect(api.cuStreamSynchronize(stream)).toBe(codes.invalidHandle);
  expect(download(data, 1)).toEqual([2]);
});

test('programs, options, images and names are checked', () => {
  const { api, make, compile, text } = openCuda();
  const out = new BigUint64Array(1);
  expect(() => compile('\n\nint x = missing;')).toThrow(/test\.cu:3.*missing/);
  expect(() => compile('#include <stdio.h>')).toThrow(/stdio\.h/);
  expect(() => compile(empty, ['--gpu-architecture=sm_12'])).toThrow(/sm_12/);
  expect(api.cuModuleLoadData(out, text('garbage'))).toBe(codes.invalidImage);
  expect(api.cuModuleLoadData(out, compile(empty, ['-arch=sm_75']))).toBe(codes.noBinary);
  const module = make('cuModuleLoadData', compile(empty));
  expect(api.cuModuleGetFunction(out, module, text('other'))).toBe(codes.notFound);
  const kernel = make('cuModuleGetFunction', module, text('k'));
  ok(api.cuModuleUnload(module));
  expect(api.cuLaunchKernel(kernel, 1, 1, 1, 1, 1, 1, 0, 0, null, null)).toBe(codes.invalidHandle);
});

test('a program is compiled once for each text and set of definitions', () => {
  const folder = mkdtempSync(join(tmpdir(), 'harness-'));
  vi.stubEnv('WARPSMITH_HARNESS_CACHE', folder);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true });
  });
  const { load, allocate, download } = openCuda();
  const out = allocate(1);
  function run(answer) {
    const source = program('KERNEL k(u32* out) { *out = ANSWER; }');
    ok(load(source, ['-arch=sm_80', `-DANSWER=${answer}`])('k', 1, 1, out));
    expect(download(out, 1)).toEqual([answer]);
    return readdirSync(folder).map((name) => statSync(join(folder, name)).ino);
  }
  const first = run(1);
  expect(run(2)).toHaveLength(2);
  expect(run(1)).toEqual(expect.arrayContaining(first));
});

test("every signature and number agrees with NVIDIA's headers", ({ skip }) => {
  const nvcc = findNvcc();
  if (!nvcc) skip();
  const sources = join(import.meta.dirname, '../native/src');
  const includes = readdirSync(sources)
    .filter((name) => /^(driver_.*|nvrtc)\.cpp$/.test(name))
    .flatMap((name) => ['-include', join(sources, name)]);
  const flags = ['-std=c++17', '-fsyntax-only', '-DHARNESS_REAL_HEADERS', '-xc++', '/dev/null'];
  expect(includes).toHaveLength(10);
  execFileSync('g++', [...flags, '-isystem', join(nvcc.home, 'include'), ...includes]);
});
