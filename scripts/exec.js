import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from './paths.js';

/** @typedef {{ cwd?: string, env?: NodeJS.ProcessEnv, quiet?: boolean }} RunOptions */

/** A step that failed and has already shown why, unless it carries a message. */
export class StepFailed extends Error {
  /** @param {number} status @param {string} [message] */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** Progress goes to stderr, so that a command's own output can be piped. @param {string} text */
export function note(text) {
  process.stderr.write(`${text}\n`);
}

/**
 * Runs a program to its end, without a shell. A quiet one shows its output only if it fails.
 * @param {string} program @param {string[]} args @param {RunOptions} [options]
 */
export function run(program, args, { cwd = root, env = {}, quiet = false } = {}) {
  const result = spawnSync(program, args, {
    cwd,
    env: { ...process.env, ...env },
    stdio: quiet ? ['ignore', 'pipe', 'pipe'] : 'inherit',
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if (result.error) throw new StepFailed(1, `Cannot run ${program}: ${result.error.message}`);
  if (result.status === 0) return;
  if (quiet) process.stderr.write(result.stdout + result.stderr);
  if (result.signal) {
    throw new StepFailed(128 + constants.signals[result.signal], `Stopped by ${result.signal}`);
  }
  throw new StepFailed(result.status ?? 1);
}

/**
 * Runs a script with this Node while `meanwhile` runs here, and shows its output afterwards.
 * @param {string[]} args @param {() => void} meanwhile
 */
export async function runBeside(args, meanwhile) {
  // A file rather than a pipe, which nobody would drain while `meanwhile` blocks.
  const folder = mkdtempSync(join(tmpdir(), 'warpsmith-step-'));
  const log = openSync(join(folder, 'log'), 'w');
  const child = spawn(process.execPath, args, { cwd: root, stdio: ['ignore', log, log] });
  const exit = once(child, 'exit');
  try {
    meanwhile();
  } finally {
    await exit;
    process.stderr.write(readFileSync(join(folder, 'log')));
    closeSync(log);
    rmSync(folder, { recursive: true });
  }
  if (child.exitCode !== 0) throw new StepFailed(child.exitCode ?? 1);
}

/**
 * Runs a command of an installed package with this Node.
 * @param {string} name @param {string[]} args @param {RunOptions & { from?: string }} [options]
 */
export function runBin(name, args, { from = name, ...options } = {}) {
  const folder = join(root, 'node_modules', from);
  const { bin } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const script = join(folder, typeof bin === 'string' ? bin : bin[name]);
  run(process.execPath, [script, ...args], options);
}

/** Runs the npm that started this, quietly. @param {string[]} args @param {RunOptions} [options] */
export function runNpm(args, options) {
  const npm = process.env.npm_execpath;
  if (npm) run(process.execPath, [npm, ...args], { ...options, quiet: true });
  else run('npm', args, { ...options, quiet: true });
}
