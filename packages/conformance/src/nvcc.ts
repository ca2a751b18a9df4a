import { existsSync, readdirSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export interface Nvcc {
  readonly path: string;
  /** The toolkit's folder, which holds bin/, include/ and the libraries. */
  readonly home: string;
  /** The whole environment to run it in. */
  readonly env: NodeJS.ProcessEnv;
}

const venvLib = fileURLToPath(new URL('../../../.tools/venv/lib', import.meta.url));

/** The pinned nvcc that `npm test` installs, or else the machine's. Under CI there must be one. */
export function findNvcc(): Nvcc | undefined {
  const { CI, CUDA_HOME, PATH = '' } = process.env;
  const pythons = existsSync(venvLib) ? readdirSync(venvLib) : [];
  const path = [
    ...pythons.map((python) => join(venvLib, python, 'site-packages/nvidia/cu13/bin')),
    ...(CUDA_HOME ? [join(CUDA_HOME, 'bin')] : []),
    ...PATH.split(delimiter),
  ]
    .map((folder) => join(folder, process.platform === 'win32' ? 'nvcc.exe' : 'nvcc'))
    .find((candidate) => existsSync(candidate));
  if (path === undefined) {
    const reason = 'There is no nvcc; on Linux, `npm test` installs one into .tools/venv';
    if (CI) throw new Error(reason);
    console.warn(reason);
    return undefined;
  }
  const bin = dirname(path);
  const home = dirname(bin);
  return { path, home, env: { ...process.env, CUDA_HOME: home, PATH: bin + delimiter + PATH } };
}
