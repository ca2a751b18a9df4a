import type { FaceOptions } from '@warpsmith/mesh';
import { Command, Option } from 'commander';
import {
  deviceOption,
  encodingOption,
  positiveNumber,
  printLines,
  runCommand,
  type DeviceName,
} from '../command.js';
import { readLines } from '../read-lines.js';
import { Medit, Obj } from './formats.js';
import { describeFaces, describeVoxels } from './reports.js';

interface Options extends Pick<FaceOptions, 'method' | 'hash'> {
  device: DeviceName;
  encoding: string;
  obj?: boolean;
  size?: number;
}

const program = new Command('npm run mesh --');

program
  .command('faces')
  .description('count the boundary faces of a tetrahedral mesh')
  .argument('<file>', 'Medit text, gzipped or not; - is standard input')
  .option('--obj', 'print the surface as an OBJ file')
  .addOption(
    new Option('--method <name>', 'how twins are found').choices(['hashFight', 'sort', 'sortById']),
  )
  .addOption(new Option('--hash <name>', 'of a face').choices(['fnv', 'morton', 'xor']))
  .addOption(deviceOption)
  .addOption(encodingOption)
  .action(async (path: string, { encoding, ...options }: Options) => {
    await printLines(describeFaces(await readLines(path, encoding, new Medit()), options));
  });

program
  .command('voxels')
  .description('hash the points of a surface into voxels, and find where a second surface meets it')
  .argument('<file>', 'OBJ, gzipped or not; - is standard input')
  .argument('[other]', 'a second OBJ file')
  .option('--size <length>', 'of a voxel (default: a 64th of the longest side)', positiveNumber)
  .addOption(deviceOption)
  .addOption(encodingOption)
  .action(async (path: string, other: string | undefined, { size, device, encoding }: Options) => {
    const clouds = [await readLines(path, encoding, new Obj())];
    if (other !== undefined) clouds.push(await readLines(other, encoding, new Obj()));
    await printLines(describeVoxels(clouds, size, device));
  });

await runCommand(program);
