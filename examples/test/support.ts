import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { scratchFolder } from '../../test/docs/page.js';
import { readLines } from '../read-lines.js';

export const DATA = process.env.WARPSMITH_DATA;

export function parse(contents, parser) {
  const path = join(scratchFolder(), 'file');
  writeFileSync(path, contents);
  return readLines(path, 'utf-8', parser);
}

export async function linesOf(lines) {
  const all = [];
  for await (const line of lines) all.push(line);
  return all;
}

export function runExample(name, words, input, nodeOptions = []) {
  const main = fileURLToPath(new URL(`../${name}/main.ts`, import.meta.url));
  const args = [...nodeOptions, '--import', 'tsx', main, ...words, '--device', 'cpu'];
  return spawnSync(process.execPath, args, { input, encoding: 'utf8' });
}
