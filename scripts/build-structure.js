// Builds the structure package in the current folder. Its generator input (`spec`) and its
// generated launchers are in one TypeScript project, so that is emitted once unchecked first.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { buildStructurePackage } from '@warpsmith/codegen/build';
import { root } from './paths.js';

const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');

/** @param {string[]} flags */
function tsc(...flags) {
  execFileSync(process.execPath, [compiler, '-p', 'tsconfig.json', ...flags], { stdio: 'inherit' });
}

/** @type {{ name: string }} */
const { name } = JSON.parse(readFileSync('package.json', 'utf8'));
tsc('--noCheck', '--declaration', 'false');
const pythonFolder = join(root, 'python/src/warpsmith/_generated', basename(name));
await buildStructurePackage(name, process.cwd(), pythonFolder);
tsc();
