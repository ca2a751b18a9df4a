import { createRequire } from 'node:module';
import { WarpsmithError } from '@warpsmith/runtime';
import { Command, InvalidArgumentError, Option } from 'commander';
import { GOALS } from '../tune/search.js';
import type { GenerateFlags } from './generate.js';
import type { TuneFlags } from './tune.js';

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

function folder(path: string): string {
  if (path === '' || path.startsWith('--')) throw new InvalidArgumentError('Give a folder.');
  return path;
}

const addWords = (list: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...list.split(',').map((word) => word.trim()),
];

function roundCount(text: string): number {
  if (/^[1-9]\d{0,2}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 1 to 999.');
}

function checkNamed(what: string, command: Command): void {
  if (what.startsWith('-'))
    command.error('error: name the structure or spec file before its parameters');
}

// Each command loads its own code, so that --help does not wait for the TypeScript compiler.
const program = new Command('warpsmith')
  .description('Generates specialised CUDA, WGSL and CPU-vector data structures.')
  .version(version);

program
  .command('generate')
  .description('write the kernels of a spec or a kernel file, and a typed module that uses them')
  .argument(
    '<structure|spec.json|my.kernel.ts>',
    'a structure’s name, a spec file or a kernel file',
  )
  .argument(
    '[parameters...]',
    'such as --key u64 --bucket-size 15; see `warpsmith list`. A kernel file takes its constants',
  )
  .requiredOption('-o, --out <dir>', 'the output folder', folder)
  .option(
    '-t, --target <list>',
    'cuda, wgsl, cpu or python, separated by commas (default: the first three)',
    addWords,
  )
  .option('--check', 'write nothing, and fail if the folder is stale')
  .option('--prebuild', 'also compile a kernel file for the CPU, so that it runs with no compiler')
  .allowUnknownOption()
  .action(async (what: string, parameters: string[], flags: GenerateFlags, command: Command) => {
    checkNamed(what, command);
    process.exitCode = await (await import('./generate.js')).runGenerate(what, parameters, flags);
  });

program
  .command('tune')
  .description('time a map’s settings on this device with your keys, and write the best as a spec')
  .argument('<structure|spec.json>', 'where to start')
  .argument('[parameters...]', 'as for generate')
  .requiredOption('-k, --keys <file>', 'text with one key a line')
  .requiredOption('-o, --out <spec.json>', 'the spec file to write')
  .addOption(
    new Option('--device <device>').choices(['auto', 'cuda', 'webgpu', 'cpu']).default('auto'),
  )
  .addOption(new Option('--goal <work>', 'what must be fast').choices(GOALS).default('both'))
  .option('--rounds <count>', 'timed rounds of each candidate', roundCount, 5)
  .option(
    '--keep <list>',
    'parameters not to change, such as bucketSize, separated by commas',
    addWords,
  )
  .allowUnknownOption()
  .action(async (what: string, parameters: string[], flags: TuneFlags, command: Command) => {
    checkNamed(what, command);
    process.exitCode = await (await import('./tune.js')).runTune(what, parameters, flags);
  });

program
  .command('list')
  .description('show the structures, their parameters and ranges')
  .action(async () => (await import('./list.js')).runList());

program
  .command('schema')
  .description('print the JSON Schema of spec files, for an editor')
  .action(async () => (await import('./list.js')).runSchema());

program
  .command('doctor')
  .description('show the devices found, and what to install for the rest')
  .action(async () => {
    process.exitCode = await (await import('./doctor.js')).runDoctor();
  });

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof WarpsmithError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
