import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { note, run } from './exec.js';
import { python, root, tools } from './paths.js';
import { installOnce } from './stamp.js';

const venv = join(tools, 'venv');

const LINK_SOURCE = `
import pathlib, sys, sysconfig
if sys.version_info < (3, 11):
    sys.exit("The tools need Python 3.11 or newer. Set PYTHON to one.")
pathlib.Path(sysconfig.get_path("purelib"), "warpsmith.pth").write_text(sys.argv[1] + "\\n")`;

/** A venv holds absolute paths, so it is made again when the checkout moves. */
function createVenv() {
  installOnce(venv, venv, () => {
    run(process.env.PYTHON ?? 'python3', ['-m', 'venv', venv], { quiet: true });
    run(python, ['-c', LINK_SOURCE, join(root, 'python/src')], { quiet: true });
  });
}

/** @param {string} what @param {string} file Pins every package, dependencies included. */
function install(what, file) {
  createVenv();
  const requirements = readFileSync(join(root, file), 'utf8');
  const stamp = join(venv, basename(file));
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === requirements) return;
  note(`Installing ${what} from PyPI into .tools/venv`);
  run(python, ['-m', 'pip', 'install', '--only-binary=:all:', '-r', file], { quiet: true });
  writeFileSync(stamp, requirements);
}

/** Installs nvcc and NVRTC. Elsewhere than Linux, tests use the machine's own nvcc. */
export function installCudaCompilers() {
  if (process.platform === 'linux') install('nvcc', 'scripts/cuda-requirements.txt');
}

/** Installs what checks and measures the Python package, which is imported from its source. */
export function installPythonTools() {
  install('the Python tools', 'python/requirements-dev.txt');
}
