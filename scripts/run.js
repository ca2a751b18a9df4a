// The entry of every root npm script. It runs before `npm ci`, so it and its imports use only Node.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { installDependencies } from './dependencies.js';
import { note, runBeside, runBin, StepFailed } from './exec.js';
import { buildNativeVariant } from './native-variants.js';
import { packAll, publishedPackages } from './pack.js';
import { root, tools } from './paths.js';
import { copyNativeCore, formatPython, lintPython, testPython } from './python.js';
import { installStringZilla } from './stringzilla.js';
import { hasWebGpuAdapter, swiftShaderEnvironment } from './swiftshader.js';
import { tsc } from './tsc.js';
import { installCudaCompilers, installPythonTools } from './venv.js';

const self = join(root, 'scripts/run.js');

/** @param {string[]} projects Built with all they depend on. None means every project. */
function build(projects = []) {
  note('Building');
  const only = projects.length > 0 ? ['--projects', ...projects] : [];
  runBin('nx', ['run-many', '--targets', 'build', 'build:native', ...only], {
    env: { NX_DAEMON: 'false', NX_NO_CLOUD: 'true', NX_TUI: 'false' },
    quiet: true,
  });
  copyNativeCore();
}

function lint() {
  note('Checking lint, format and types');
  runBin('eslint', ['.', '--max-warnings', '0']);
  runBin('prettier', ['.', '--check', '--log-level', 'warn']);
  // The build has checked the types of the other packages.
  for (const folder of [
    '.',
    'templates',
    'bench',
    'examples',
    'playground',
    'packages/conformance',
  ]) {
    tsc(folder, '--noEmit');
  }
  lintPython();
}

/**
 * Runs a program in the folder where the user ran npm, so that relative paths mean what they typed.
 * @param {string} program @param {string[]} args @param {NodeJS.ProcessEnv} [env]
 */
function runProgram(program, args, env) {
  const tsconfig = join(root, 'tsconfig.json');
  const cwd = process.env.INIT_CWD ?? process.cwd();
  runBin('tsx', ['--tsconfig', tsconfig, join(root, program), ...args], { cwd, env });
}

/** @param {string} folder @param {string} project The one that the example imports. */
const example = (folder, project) => (/** @type {string[]} */ args) => {
  build([project]);
  runProgram(`examples/${folder}/main.ts`, args);
};

/** @type {Record<string, (args: string[]) => void | Promise<void>>} */
const commands = {
  build: (projects) => build(projects),
  /** For an install from git. npm also runs this before every `npx warpsmith` in a checkout. */
  prepare() {
    const isBuilt = (/** @type {string} */ name) =>
      existsSync(join(root, 'packages', name, 'dist/index.js'));
    if (!publishedPackages().every(isBuilt)) build();
  },
  start: example('word-count', 'slabhash'),
  query: example('table-query', 'btree'),
  search: example('search', 'strmatch'),
  kmers: example('kmer-count', 'flathash'),
  join: example('hash-join', 'flathash'),
  graph: example('graph', 'graph'),
  mesh: example('mesh', 'mesh'),
  advect: example('advection', 'mesh'),
  playground(args) {
    build(['slabhash', 'cuckoo', 'flathash', 'btree', 'lsm']);
    runProgram('playground/main.ts', args);
  },
  pack([folder = 'tarballs']) {
    build();
    packAll(resolve(process.env.INIT_CWD ?? '.', folder));
  },
  bench(args) {
    const namesSuites = args.length > 0 && !args[0].startsWith('-');
    if (!namesSuites || ['python', 'sort', 'apps'].some((suite) => args.includes(suite)))
      installPythonTools();
    if (!namesSuites || args.includes('strmatch')) installStringZilla();
    if (!namesSuites || args.includes('gpu-cost')) installCudaCompilers();
    build();
    runProgram('bench/main.ts', args, hasWebGpuAdapter() ? {} : swiftShaderEnvironment());
  },
  lint() {
    installPythonTools();
    build();
    lint();
  },
  format() {
    installPythonTools();
    runBin('prettier', ['.', '--write', '--log-level', 'warn']);
    formatPython();
  },
  // Steps that use one core run in pairs.
  async test(args) {
    await runBeside([self, 'step:tools'], build);
    const rest = () => {
      lint();
      runBin('vitest', ['run', ...args]);
    };
    // Arguments choose among vitest's tests.
    if (args.length > 0) rest();
    else await runBeside([self, 'step:python'], rest);
  },
  'step:tools'() {
    installCudaCompilers();
    installPythonTools();
  },
  'step:python': () => testPython([]),
  /** Any arguments after the kind go to the benchmarks. */
  'test:gpu'([kind = 'cuda', ...args]) {
    if (kind !== 'cuda' && kind !== 'webgpu') {
      throw new StepFailed(2, 'Usage: npm run test:gpu -- [cuda|webgpu] [benchmark options]');
    }
    if (kind === 'cuda') installCudaCompilers();
    build();
    const env = {
      VIRTUAL_ENV: join(tools, 'venv'),
      WARPSMITH_DEVICES: kind,
      WARPSMITH_EXHAUSTIVE: '1',
      WARPSMITH_REAL_GPU: '1',
    };
    runProgram('scripts/require-gpu.js', [kind], env);
    runBin('vitest', ['run', 'conformance.test'], { env });
    runProgram('bench/main.ts', ['--device', kind, ...args], env);
  },
  /** Any arguments after the variant go to vitest. */
  'test:native'([variant, ...args]) {
    const env = buildNativeVariant(variant);
    build();
    runBin('vitest', ['run', '--project', 'suites', ...args], { env });
  },
  'test:python'(args) {
    installCudaCompilers();
    installPythonTools();
    build();
    testPython(args);
  },
};

const [name, ...args] = process.argv.slice(2);
try {
  if (!Object.hasOwn(commands, name)) {
    throw new StepFailed(2, `Usage: node scripts/run.js ${Object.keys(commands).join('|')}`);
  }
  installDependencies();
  await commands[name](args);
} catch (error) {
  if (!(error instanceof StepFailed)) throw error;
  if (error.message) note(error.message);
  process.exitCode = error.status;
}
