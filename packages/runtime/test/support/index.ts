import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { DeviceUnavailableError, openDevice } from '@warpsmith/runtime';
import { expect, onTestFinished } from 'vitest';

export const packageFolder = fileURLToPath(new URL('../..', import.meta.url));

export const hasWebGpu = await openDevice('webgpu').then(
  () => true,
  (error) => {
    if (process.env.CI || !(error instanceof DeviceUnavailableError)) throw error;
    console.warn(`Skipping WebGPU: ${error.message}`);
    return false;
  },
);

export const kinds = hasWebGpu ? (['cpu', 'webgpu'] as const) : (['cpu'] as const);

/** A device that nobody else uses, closed when the test ends. */
export async function ownDevice(kind, options = {}) {
  const unshared = kind === 'cpu' ? { threads: 3 } : { limits: 'adapter' };
  const device = await openDevice(kind, { ...unshared, ...options });
  onTestFinished(() => device.close());
  return device;
}

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'warpsmith test '));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const sequence = (length, step = 1) =>
  new Uint32Array(length).map((_, i) => Math.imul(i, step));

/** Much quicker than `toEqual` on large arrays. */
export function expectSame(actual, expected) {
  expect(actual.constructor).toBe(expected.constructor);
  expect(actual.length).toBe(expected.length);
  expect(expected.findIndex((item, i) => !Object.is(item, actual[i]))).toBe(-1);
}

export async function expectRejection(promise, errorClass, message) {
  const error = await promise.then(
    () => expect.unreachable('the call resolved'),
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(errorClass);
  expect(error.message).toMatch(message);
  return error;
}

export const execute = (file, args, options = {}) =>
  promisify(execFile)(file, args, { timeout: 120_000, ...options });

/** Runs a module in a new process, and rejects unless it exits by itself with code 0. */
export function runScript(code, env = {}) {
  const imports = `
    import { openDevice } from '@warpsmith/runtime';
    import { backendOf } from '@warpsmith/runtime/structure';
    import { createScaler } from './test/support/scaler.js';
    import { tinyCpuModule } from './test/support/modules.js';`;
  const args = ['--expose-gc', '--input-type=module', '--eval', imports + code];
  return execute(process.execPath, args, { cwd: packageFolder, env: { ...process.env, ...env } });
}
