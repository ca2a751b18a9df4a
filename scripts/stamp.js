import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/**
 * Fills a folder unless it already holds this version. The stamp is written last, so an
 * interrupted install starts again.
 * @param {string} folder @param {string} version @param {() => void} install
 */
export function installOnce(folder, version, install) {
  const stamp = join(folder, '.installed');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === version) return;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  install();
  writeFileSync(stamp, version);
}
