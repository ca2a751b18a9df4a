import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { backendOf } from '@warpsmith/runtime/structure';
import { afterAll } from 'vitest';
import { tools } from '../../../../scripts/paths.js';
import { Compiler } from '../../src/compiler.js';

export const FIXTURES = fileURLToPath(new URL('../kernels', import.meta.url));

const folders = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A folder of these files, inside the checkout so that imports find the packages. */
export function folderOf(files = {}) {
  mkdirSync(tools, { recursive: true });
  const folder = mkdtempSync(join(tools, 'codegen-'));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Compiles a source at most once for each target. */
export function kernelSource(source, constants = {}, root = FIXTURES) {
  const compiler = new Compiler(root);
  const compiled = {};
  return (target) => (compiled[target] ??= compiler.compile({ source, constants }, target));
}

/** Launches one kernel over typed arrays, which hold what it wrote afterwards. */
export async function launch(device, source, kernel, count, arrays, options = {}) {
  const { scalars = [], cooperative = false } = options;
  const backend = backendOf(device);
  const program = await backend.load(source(backend.target).module);
  const views = arrays.map((array) => new Uint32Array(array.buffer));
  const memories = await Promise.all(views.map((view) => backend.allocate(view.byteLength)));
  try {
    for (const [i, view] of views.entries()) await backend.writeWords(memories[i], 0, [...view]);
    await program.launch(kernel, count, memories, scalars, cooperative);
    for (const [i, view] of views.entries()) {
      view.set(await backend.readWords(memories[i], 0, view.length));
    }
  } finally {
    for (const memory of memories) memory.free();
  }
}
