import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { python, root, tools } from '../../scripts/paths.js';

const { scripts } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

// Offline, npx can run only this checkout's command.
const env = { ...process.env, npm_config_offline: 'true', npm_config_cache: join(tools, 'npx') };

/** Runs a program, whose output must hold the text of each `prints:` comment in its source. */
async function run(program, args, folder, source, comment) {
  const { stdout } = await promisify(execFile)(program, args, {
    cwd: folder,
    env,
    timeout: 120_000,
  }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  for (const [, text] of source.matchAll(new RegExp(`${comment} prints: (.+)$`, 'gm'))) {
    expect(stdout).toContain(text.trim());
  }
}

function save({ code, title }, folder) {
  if (!title) throw new Error('Give this block a `title=NAME`, and use that file in a sample');
  const path = join(folder, title);
  if (!path.startsWith(join(folder, '/'))) throw new Error(`The title ${title} leaves the folder`);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, code);
  return path;
}

const program = (command, args, comment) => (sample, folder) => {
  const title = sample.title ?? `line-${sample.line}.${sample.language}`;
  return run(command, [...args, save({ ...sample, title }, folder)], folder, sample.code, comment);
};

const typescript = program(process.execPath, ['--import', 'tsx'], '//');

async function shell({ code }, folder) {
  for (const line of code.replaceAll('\\\n', ' ').split('\n')) {
    for (const [, script] of line.matchAll(/\bnpm (?:run (?:-\S+ )*|(?=start|test))([\w:-]+)/g)) {
      expect(Object.keys(scripts), line).toContain(script);
    }
    if (/^\s*npx warpsmith\b/.test(line)) await run('sh', ['-c', line], folder, line, '#');
    else if (/^[^#]*npx warpsmith\b/.test(line))
      throw new Error(`Start the line with npx: ${line}`);
  }
}

/** What to do with a fenced block, by its language. */
export const runners = new Map([
  ['js', program(process.execPath, [], '//')],
  // A kernel file is not a program: a later sample generates it.
  [
    'ts',
    (sample, folder) => (sample.title?.endsWith('.kernel.ts') ? save : typescript)(sample, folder),
  ],
  ['python', program(python, [], '#')],
  ['sh', shell],
  ['json', save],
  ['jsonc', save],
  ['text', (sample, folder) => sample.title && save(sample, folder)],
]);
