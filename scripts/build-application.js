// Builds the package in the current folder, whose kernels are generated as any user's would be.
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { generateKernels } from '@warpsmith/codegen';
import { buildPythonDriver } from '@warpsmith/codegen/build';
import { root } from './paths.js';
import { tsc } from './tsc.js';

const GENERATED = 'generated/launchers';

/** @param {string} to @param {string[]} paths */
function ship(to, paths) {
  rmSync(to, { recursive: true, force: true });
  for (const path of paths)
    cpSync(join('src', GENERATED, path), join(to, path), { recursive: true });
}

const name = basename(JSON.parse(readFileSync('package.json', 'utf8')).name);
const pythonFolder = join(root, 'python/src/warpsmith/_generated', name);
await generateKernels(`kernels/${name}.kernel.ts`, {
  out: join('src', GENERATED),
  targets: ['python'],
  prebuild: true,
});
ship(join('dist', GENERATED), ['index.mjs', 'index.d.mts', 'modules', 'kernels/native']);
ship(join(pythonFolder, 'launchers'), ['__init__.py', 'kernels']);
tsc(process.cwd());
buildPythonDriver(process.cwd(), pythonFolder, ['vertexCount']);
