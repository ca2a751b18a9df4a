// Builds one stand-in library for each warp width, and the parts that are compiled into kernels.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cp, mkdir, mkdtemp, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { libraryName, WIDTHS } from '../dist/libraries.js';

const script = fileURLToPath(import.meta.url);
const native = join(dirname(script), '../native');
const output = join(dirname(script), '../prebuilt');
const STAMP = 'sources.sha256';
const FLAGS = ['-std=c++17', '-O2', '-fPIC', '-fvisibility=hidden', '-Wall', '-Wextra', '-Werror'];

/** @param {string[]} args */
const gxx = (args) => promisify(execFile)('g++', [...FLAGS, ...args], { cwd: native });

/** Kernels are observed through a g++ 11 option. Without it, tests find the harness missing. */
async function compilerVersion() {
  if (process.platform !== 'linux') return undefined;
  const version = await gxx(['-dumpfullversion']).catch(() => undefined);
  return version && parseInt(version.stdout) >= 11 ? version.stdout : undefined;
}

/** @param {string[]} files @param {string} version */
async function fingerprint(files, version) {
  const hash = createHash('sha256').update(version);
  for (const path of [script, ...files.map((file) => join(native, file))]) {
    hash.update(await readFile(path));
  }
  return hash.digest('hex');
}

/** @param {string[][]} commands */
async function runAll(commands) {
  const waiting = commands.values();
  const lanes = Array.from({ length: availableParallelism() }, async () => {
    for (const args of waiting) await gxx(args);
  });
  await Promise.allSettled(lanes);
  await Promise.all(lanes);
}

/** @param {string[]} sources @param {string} work */
async function build(sources, work) {
  const objects = sources.map((_, i) => join(work, `${i}.o`));
  await runAll([
    ...sources.map((source, i) => ['-c', source, '-o', objects[i]]),
    ['-fno-exceptions', '-c', 'device/shim.cpp', '-o', join(work, 'shim.o')],
  ]);
  await runAll(
    WIDTHS.map((width) => [
      ...['-shared', `-DWS_WARP_SIZE=${width}`, 'width.cpp', ...objects],
      // Symbolic, so that several of these and a real driver can share a process.
      ...['-Wl,-z,nodelete,-z,defs,-Bsymbolic', '-pthread', '-ldl'],
      ...['-o', join(work, libraryName(width))],
    ]),
  );
  await Promise.all(objects.map((object) => rm(object)));
  for (const header of ['abi.h', 'builtins.h']) {
    await cp(join(native, 'device', header), join(work, header));
  }
}

async function main() {
  const version = await compilerVersion();
  if (!version) {
    console.log('The CUDA harness is not built: it needs Linux and g++ 11 or later.');
    return;
  }
  const all = await readdir(native, { recursive: true });
  const files = all.filter((file) => /\.(cpp|h)$/.test(file)).sort();
  const stamp = await fingerprint(files, version);
  if (stamp === (await readFile(join(output, STAMP), 'utf8').catch(() => ''))) return;

  await mkdir(output, { recursive: true });
  const work = await mkdtemp(join(output, '.build-'));
  try {
    const sources = files.filter((file) => /^src\/.*\.cpp$/.test(file));
    await build(sources, work);
    // Renamed into place, so that a process that has an old library loaded is undisturbed.
    for (const name of await readdir(work)) await rename(join(work, name), join(output, name));
    await writeFile(join(output, STAMP), stamp);
  } finally {
    await rm(work, { recursive: true, force: true });
  }
}

await main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
