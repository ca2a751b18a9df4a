// The Python package's share of the root commands.
import { copyFileSync, existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './exec.js';
import { python, root } from './paths.js';
import { testEnvironment } from './test-environment.js';

const project = join(root, 'python');
const generated = 'python/src/warpsmith/_generated';
const ruff = ['-m', 'ruff', '--quiet'];

/** Gives the Python package the same native core as the addon. Windows has none. */
export function copyNativeCore() {
  const name = process.platform === 'darwin' ? 'libwarpsmith.dylib' : 'libwarpsmith.so';
  const built = join(root, `packages/runtime/prebuilt/${process.platform}-${process.arch}`, name);
  const folder = join(project, 'src/warpsmith/_native');
  const copy = join(folder, name);
  if (!existsSync(built)) return;
  if (existsSync(copy) && readFileSync(copy).equals(readFileSync(built))) return;
  mkdirSync(folder, { recursive: true });
  // Renamed into place, so that a process that has the old library loaded is undisturbed.
  copyFileSync(built, `${copy}.${process.pid}`);
  renameSync(`${copy}.${process.pid}`, copy);
}

/** Generated code is spared only the rules of layout: line length, import order and format. */
export function lintPython() {
  run(python, [...ruff, 'check', '.']);
  run(python, [...ruff, 'check', '--no-respect-gitignore', '--ignore', 'E501,I001', generated]);
  run(python, [...ruff, 'format', '--check', '.']);
  run(python, ['-m', 'mypy', '--no-error-summary'], { cwd: project });
}

export function formatPython() {
  run(python, [...ruff, 'check', '--select', 'I,RUF022', '--fix', '.']);
  run(python, [...ruff, 'format', '.']);
}

/** @param {string[]} args For pytest, with paths relative to python/. */
export function testPython(args) {
  run(python, ['-m', 'pytest', ...args], { cwd: project, env: testEnvironment() });
}
