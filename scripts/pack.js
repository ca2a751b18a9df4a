import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { note, runNpm } from './exec.js';
import { root } from './paths.js';

/** The folders in packages/ that are for users. */
export const publishedPackages = () =>
  readdirSync(join(root, 'packages')).filter(
    (name) =>
      !JSON.parse(readFileSync(join(root, 'packages', name, 'package.json'), 'utf8')).private,
  );

/** @param {string} folder */
export function packAll(folder) {
  mkdirSync(folder, { recursive: true });
  const workspaces = publishedPackages().map((name) => `--workspace=packages/${name}`);
  runNpm(['pack', ...workspaces, '--ignore-scripts', '--pack-destination', folder]);
  note(`Wrote ${workspaces.length} tarballs to ${folder}`);
}
