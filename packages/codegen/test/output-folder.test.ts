import { existsSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Compiler } from '../src/compiler.js';
import { OutputFolder } from '../src/emit/output-folder.js';
import { BANNER } from '../src/emit/typescript.js';
import { OutputError, SubsetError } from '../src/errors.js';
import { generateChecked } from '../src/generate.js';
import { contentsOf } from './support/cli.js';
import { FIXTURES, folderOf } from './support/compile.js';

const MANIFEST = 'generated-files.txt';

const output = (root, version, paths = ['a.mjs', 'cpu/b.cpp']) =>
  new OutputFolder(
    join(root, 'out'),
    new Map(paths.map((path) => [path, `${BANNER}${version}\n`])),
  );

function generated() {
  const root = folderOf({ 'elsewhere/b.cpp': `${BANNER}another project's` });
  output(root, 1).write();
  return root;
}

function expectRefusal(root, folder, obstacle) {
  const before = contentsOf(root);
  expect(() => folder.write()).toThrow(OutputError);
  expect(() => folder.write()).toThrow(`${join(root, 'out', obstacle)} was not generated`);
  expect(contentsOf(root)).toEqual(before);
}

test('files that are current are not touched, whatever their line endings', () => {
  const root = generated();
  for (const [path, text] of Object.entries(contentsOf(root))) {
    writeFileSync(join(root, path), text.replaceAll('\n', '\r\n'));
  }
  const { ino } = statSync(join(root, 'out/a.mjs'));
  expect(output(root, 1).write()).toEqual([]);
  expect(statSync(join(root, 'out/a.mjs')).ino).toBe(ino);
  expect(output(root, 2).write()).toEqual(['a.mjs', 'cpu/b.cpp']);
});

test.for(['cpu/b.cpp', 'cpu', MANIFEST])('a user’s %s stops the run before any write', (path) => {
  const root = folderOf({ [`out/${path}`]: 'mine' });
  expectRefusal(root, output(root, 1), path);
});

test('a listed file that the user has replaced is neither overwritten nor removed', () => {
  const root = generated();
  writeFileSync(join(root, 'out/a.mjs'), 'mine');
  expectRefusal(root, output(root, 2), 'a.mjs');
  output(root, 2, ['cpu/b.cpp']).write();
  expect(readFileSync(join(root, 'out/a.mjs'), 'utf8')).toBe('mine');
});

test('JSON, which has no banner, is replaced and removed like the rest', () => {
  const root = folderOf();
  for (const text of ['1', '2']) new OutputFolder(root, new Map([['k/a.json', text]])).write();
  expect(contentsOf(root)['k/a.json']).toBe('2');
  new OutputFolder(root, new Map()).write();
  expect(Object.keys(contentsOf(root))).toEqual([MANIFEST]);
});

test('a list of the user’s own files removes none of them', () => {
  const root = folderOf({ 'out/main.c': 'mine', [`out/${MANIFEST}`]: `${MANIFEST}\nmain.c\n` });
  output(root, 1).write();
  expect(contentsOf(root)['out/main.c']).toBe('mine');
});

test('a listed path outside the folder is ignored', () => {
  const root = generated();
  const outside = join(root, 'elsewhere/b.cpp');
  const lines = [MANIFEST, '../elsewhere/b.cpp', 'cpu/../../elsewhere/b.cpp', outside];
  writeFileSync(join(root, 'out', MANIFEST), lines.join('\n'));
  output(root, 1).write();
  expect(existsSync(outside)).toBe(true);
});

test.for([
  ['cpu', 'elsewhere', ['cpu/b.cpp']],
  ['cpu', 'elsewhere', ['a.mjs']],
  ['cpu/b.cpp', 'elsewhere/b.cpp', ['cpu/b.cpp']],
  [MANIFEST, 'elsewhere/b.cpp', ['new.mjs']],
])('a link at %s to %s is not followed for %j', ([link, target, paths]) => {
  const root = generated();
  rmSync(join(root, 'out', link), { recursive: true });
  symlinkSync(join(root, target), join(root, 'out', link));
  expectRefusal(root, output(root, 2, paths), link);
});

test('a file in place of the folder is named', () => {
  const root = folderOf({ out: 'mine' });
  expect(() => output(root, 1).write()).toThrow(/Cannot use .*out as the output folder: a file/);
});

test('a source outside the subset writes nothing, though an earlier one compiled', () => {
  const sound = readFileSync(join(FIXTURES, 'histogram.ts'), 'utf8');
  const root = folderOf({ 'sound.ts': sound, 'broken.ts': `${sound}\nlet total = 0;` });
  const modules = () => ['sound', 'broken'].map((source) => ({ source, constants: { BITS: 4 } }));
  const spec = { structure: { modules }, targets: ['wgsl'], values: {} };
  const out = join(root, 'out');
  expect(() => generateChecked(spec, { out }, new Compiler(root))).toThrow(SubsetError);
  expect(existsSync(out)).toBe(false);
});
