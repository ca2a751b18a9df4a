import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { note, runNpm } from './exec.js';
import { root } from './paths.js';

/** @typedef {{ version?: string, optional?: boolean, link?: boolean }} LockEntry */

/** @param {string} path */
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

/**
 * Compares versions, not file times, so neither `npm install` nor a checkout causes a reinstall.
 * @param {string} folder A folder with a package-lock.json.
 */
export function matchesLock(folder) {
  /** @type {Record<string, LockEntry>} */
  const locked = readJson(join(folder, 'package-lock.json')).packages;
  return Object.entries(locked).every(([path, entry]) => {
    if (!path.includes('node_modules/')) return true;
    const manifest = join(folder, path, 'package.json');
    if (!existsSync(manifest)) return entry.optional === true;
    return entry.link === true || readJson(manifest).version === entry.version;
  });
}

export function installDependencies() {
  if (matchesLock(root)) return;
  note('Installing npm packages');
  runNpm([
    'ci',
    '--include=dev',
    '--ignore-scripts',
    '--prefer-offline',
    '--no-audit',
    '--no-fund',
  ]);
}
