import { Command } from 'commander';
import {
  deviceOption,
  encodingOption,
  printLines,
  runCommand,
  wholeNumber,
  type DeviceName,
} from '../command.js';
import { readLines } from '../read-lines.js';
import { graphParser } from './formats.js';
import { describeCliques, describePaths, type PathQuestion } from './reports.js';

interface Options extends PathQuestion {
  device: DeviceName;
  encoding: string;
  undirected?: boolean;
  list?: boolean;
  minSize?: number;
  memory: number;
}

const program = new Command('npm run graph --');

const command = (name: string, description: string): Command =>
  program
    .command(name)
    .description(description)
    .argument(
      '<file>',
      'Matrix Market, DIMACS or an edge list such as SNAP’s, gzipped or not; - is standard input',
    )
    .addOption(deviceOption)
    .addOption(encodingOption);

command('paths', 'find the shortest paths from one vertex')
  .option('--from <id>', 'the source (default: the lowest id)', wholeNumber)
  .option('--to <id>', 'print a path to this vertex', wholeNumber)
  .option('--directed', 'follow edges one way, whatever the file says')
  .option('--undirected', 'follow edges both ways, whatever the file says')
  .action(async (path: string, { from, to, directed, undirected, device, encoding }: Options) => {
    if (directed && undirected) throw new Error('give only one of --directed and --undirected');
    const file = await readLines(path, encoding, graphParser(true));
    await printLines(
      describePaths(file, { from, to, directed: undirected ? false : directed }, device),
    );
  });

command('cliques', 'count the maximal cliques')
  .option('--list', 'print them instead')
  .option(
    '--min-size <count>',
    'leave smaller ones out (default: 1, so a lone vertex counts)',
    wholeNumber,
  )
  .option('--memory <MiB>', 'the budget of the search', wholeNumber, 256)
  .action(async (path: string, { list, minSize, memory, device, encoding }: Options) => {
    const file = await readLines(path, encoding, graphParser(false));
    await printLines(
      describeCliques(file, { list, minSize, memoryBudget: memory * 2 ** 20 }, device),
    );
  });

await runCommand(program);
