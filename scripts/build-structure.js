// Builds the structure package in the current folder. Its generator input (`spec`) and its
// generated launchers are in one TypeScript project, so that is emitted once unchecked first.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { buildStructurePackage } from '@warpsmith/codegen/build';
import { root } from './paths.js';
import { tsc } from './tsc.js';

/** @type {{ name: string }} */
const { name } = JSON.parse(readFileSync('package.json', 'utf8'));
tsc(process.cwd(), '--noCheck', '--declaration', 'false');
const pythonFolder = join(root, 'python/src/warpsmith/_generated', basename(name));
await buildStructurePackage(name, process.cwd(), pythonFolder);
tsc(process.cwd());
