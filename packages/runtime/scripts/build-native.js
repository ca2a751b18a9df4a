// Builds the native core with the system's C++ compiler, as a C library and as a Node addon.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const script = fileURLToPath(import.meta.url);
const native = join(dirname(script), '../native');
const otherCore = process.env.WARPSMITH_CORE;
const output =
  otherCore || join(dirname(script), `../prebuilt/${process.platform}-${process.arch}`);
const mac = process.platform === 'darwin';
const LIBRARY = mac ? 'libwarpsmith.dylib' : 'libwarpsmith.so';
const ADDON = 'warpsmith.node';
const STAMP = 'sources.sha256';

const FLAGS = ['-std=c++17', '-O2', '-fPIC', '-fvisibility=hidden', '-pthread'];
const WARNINGS = ['-Wall', '-Wextra', '-Werror'];
// The library stays loaded, as its threads and thread-local destructors may outlive its user.
const LINK_FLAGS = mac ? [] : ['-Wl,-z,nodelete', '-ldl', ...(otherCore ? [] : ['-s'])];

// As in the core: either a path, which may hold spaces, or words such as "ccache g++".
const setting = process.env.CXX?.trim() || 'c++';
const [compiler, ...compilerWords] = existsSync(setting) ? [setting] : setting.split(/\s+/);

/** @param {string[]} args */
async function compile(args) {
  try {
    await promisify(execFile)(compiler, [...compilerWords, ...FLAGS, ...args], { cwd: native });
  } catch (error) {
    if (/** @type {NodeJS.ErrnoException} */ (error).code !== 'ENOENT') throw error;
    const fix = mac ? 'Run `xcode-select --install`' : 'Install g++ or clang++';
    throw new Error(`No C++ compiler "${compiler}". ${fix}, or set CXX.`, { cause: error });
  }
}

/** @param {string} name */
function packageFolder(name) {
  return dirname(createRequire(import.meta.url).resolve(`${name}/package.json`));
}

function addonFlags() {
  return [
    ...['-isystem', packageFolder('node-addon-api')],
    ...['-isystem', join(packageFolder('node-api-headers'), 'include')],
    '-DNAPI_VERSION=8',
    '-DNODE_ADDON_API_CPP_EXCEPTIONS_ALL',
    // Work may finish while its worker thread is being torn down.
    '-DNODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
  ];
}

/** @param {string[]} files */
async function fingerprint(files) {
  const hash = createHash('sha256').update(setting);
  const inputs = [script, join(packageFolder('node-addon-api'), 'package.json')];
  for (const path of [...inputs, ...files.map((file) => join(native, file))]) {
    hash.update(await readFile(path));
  }
  return hash.digest('hex');
}

/**
 * @param {string[]} sources The addon's first.
 * @param {string} work
 */
async function build(sources, work) {
  const objects = sources.map((_, i) => join(work, `${i}.o`));
  const waiting = sources.entries();
  const compileWaiting = async () => {
    for (const [i, source] of waiting) {
      const extra = i === 0 ? addonFlags() : [];
      await compile([...WARNINGS, '-Iinclude', ...extra, '-c', source, '-o', objects[i]]);
    }
  };
  const lanes = Array.from({ length: availableParallelism() }, compileWaiting);
  await Promise.allSettled(lanes);
  await Promise.all(lanes);

  const lookup = mac ? ['-undefined', 'dynamic_lookup'] : [];
  const library = ['-shared', ...objects.slice(1), ...LINK_FLAGS, '-o', join(work, LIBRARY)];
  await Promise.all([
    // A wheel may be loaded beside an older libstdc++, such as conda's. Not every system has the archive.
    compile([...library, '-static-libstdc++', '-Wl,--exclude-libs,ALL']).catch(() =>
      compile(library),
    ),
    compile(['-shared', ...objects, ...LINK_FLAGS, ...lookup, '-o', join(work, ADDON)]),
  ]);
}

async function main() {
  if (process.platform === 'win32') {
    console.log('The CPU device is not built on Windows. Use WebGPU, or WSL.');
    return;
  }
  const all = await readdir(native, { recursive: true });
  const files = all.filter((file) => /\.(cpp|h)$/.test(file)).sort();
  const stamp = await fingerprint(files);
  const previous = await readFile(join(output, STAMP), 'utf8').catch(() => '');
  const products = [LIBRARY, ADDON, STAMP];
  if (previous === stamp && products.every((name) => existsSync(join(output, name)))) return;

  await mkdir(output, { recursive: true });
  const work = await mkdtemp(join(output, '.build-'));
  try {
    await build(['addon.cpp', ...files.filter((file) => /^src\/.*\.cpp$/.test(file))], work);
    await writeFile(join(work, STAMP), stamp);
    // Renamed into place, so that a process that has the old library loaded is undisturbed.
    for (const name of products) await rename(join(work, name), join(output, name));
  } finally {
    await rm(work, { recursive: true, force: true });
  }
}

await main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
