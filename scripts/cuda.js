import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { note, run } from './exec.js';
import { root, tools } from './paths.js';
import { installOnce } from './stamp.js';

const venv = join(tools, 'venv');
const requirements = join(root, 'scripts/cuda-requirements.txt');

/** Installs nvcc and NVRTC from PyPI. Elsewhere than Linux, tests use the machine's own nvcc. */
export function installCudaCompilers() {
  if (process.platform !== 'linux') return;
  // A venv holds absolute paths, so it does not survive a move of the checkout.
  installOnce(venv, `${venv}\n${readFileSync(requirements, 'utf8')}`, () => {
    note('Installing nvcc from PyPI into .tools/venv');
    run(process.env.PYTHON ?? 'python3', ['-m', 'venv', venv], { quiet: true });
    const install = ['install', '--only-binary=:all:', '--no-deps', '-r', requirements];
    run(join(venv, 'bin/python'), ['-m', 'pip', ...install], { quiet: true });
  });
}
