import { openDevice } from '@warpsmith/flathash';
import { Command } from 'commander';
import {
  columnNumber,
  deviceOption,
  encodingOption,
  runCommand,
  wholeNumber,
  type DeviceName,
} from '../command.js';
import { integerColumn, readTable, type Row, type TableFormat } from '../read-table.js';
import { innerJoin } from './join.js';

interface Options extends TableFormat {
  left: number;
  right: number;
  top: number;
  device: DeviceName;
}

async function readSide(
  path: string,
  column: number,
  format: TableFormat,
): Promise<[Row[], (bigint | null)[]]> {
  const rows = await readTable(path, format);
  try {
    return [rows, integerColumn(rows, column, 64)];
  } catch (cause) {
    throw new Error(`${path}, ${(cause as Error).message}`, { cause });
  }
}

async function run(leftFile: string, rightFile: string, options: Options): Promise<void> {
  const [leftRows, left] = await readSide(leftFile, options.left, options);
  const [rightRows, right] = await readSide(rightFile, options.right, options);
  const { count, pairs } = await innerJoin(
    left,
    right,
    options.top,
    await openDevice(options.device),
  );
  console.log(`${count} rows, from ${leftRows.length} and ${rightRows.length}`);
  for (const [l, r] of pairs)
    console.log([...leftRows[l].fields, ...rightRows[r].fields].join(' | '));
}

await runCommand(
  new Command('npm run join --')
    .description(
      'Joins two CSV files on a column of integers in each. An empty field or \\N is null.',
    )
    .argument('<left>', 'the file that probes')
    .argument('<right>', 'the file that is indexed: best the smaller')
    .requiredOption('--left <column>', 'the left file’s column, from 1', columnNumber)
    .requiredOption('--right <column>', 'the right file’s', columnNumber)
    .option('--top <count>', 'how many of the joined rows to print', wholeNumber, 10)
    .option('--header', 'skip the first row of each')
    .option('--delimiter <text>', 'what separates fields', ',')
    .addOption(encodingOption)
    .addOption(deviceOption)
    .action(run),
);
