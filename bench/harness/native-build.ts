import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cpuModel } from './machine.js';
import { MissingPeerError } from './suite.js';

/** A peer written in C++: `native/<name>.cpp`, speaking the protocol of `native/peer.h`. */
export interface NativeProgram {
  name: string;
  needs?: { header: string; debianPackage: string };
  linkFlags?: string[];
}

const SOURCES = fileURLToPath(new URL('../native', import.meta.url));
const BINARIES = fileURLToPath(new URL('../../.tools/bench', import.meta.url));
const FLAGS = '-std=c++17 -O3 -march=native -DNDEBUG -pthread -Wall -Wextra -Werror'.split(' ');

/** Returns the path of the executable, compiling it unless an up-to-date one exists. */
export function buildNative({ name, needs, linkFlags = [] }: NativeProgram): string {
  const compiler = process.env.CXX || 'c++';
  const version = spawnSync(compiler, ['--version'], { encoding: 'utf8' });
  if (version.status !== 0) {
    throw new MissingPeerError(`the C++ compiler "${compiler}". Install g++, or set CXX.`);
  }

  const source = join(SOURCES, `${name}.cpp`);
  const headers = readdirSync(SOURCES).filter((file) => file.endsWith('.h'));
  const texts = [source, ...headers.map((file) => join(SOURCES, file))].map((file) =>
    readFileSync(file, 'utf8'),
  );
  const inputs = JSON.stringify([version.stdout, cpuModel(), FLAGS, linkFlags, needs, texts]);
  const digest = createHash('sha256').update(inputs).digest('hex').slice(0, 16);
  const binary = join(BINARIES, `${name}-${digest}`);
  if (existsSync(binary)) return binary;

  if (needs) {
    const input = `#if !__has_include(<${needs.header}>)\n#error\n#endif\n`;
    if (spawnSync(compiler, ['-x', 'c++', '-E', '-'], { input }).status !== 0) {
      throw new MissingPeerError(`<${needs.header}>. Install ${needs.debianPackage}.`);
    }
  }
  mkdirSync(BINARIES, { recursive: true });
  // Renamed into place, so that a concurrent run never starts a half-written file.
  const partial = `${binary}.${process.pid}`;
  const build = spawnSync(compiler, [...FLAGS, source, '-o', partial, ...linkFlags], {
    encoding: 'utf8',
  });
  if (build.status !== 0) throw new Error(`${name}.cpp did not compile:\n${build.stderr}`);
  renameSync(partial, binary);
  return binary;
}
