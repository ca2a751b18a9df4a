import { type Device, DeviceUnavailableError, openDevice } from '@warpsmith/runtime';
import { Argument, Command, InvalidArgumentError, Option } from 'commander';
import { formatCosts, measureCosts } from './gpu-cost/index.js';
import { growthOf } from './harness/growth.js';
import { describeDevice, describeMachine } from './harness/machine.js';
import { measure } from './harness/measure.js';
import { formatReport, formatRows, type Report, type Section } from './harness/report.js';
import { suites } from './suites/index.js';

/** Counted rather than timed, and always on the CUDA harness. */
const GPU_COST = 'gpu-cost';
const GROWTH = 10;
const DEVICE_KINDS = ['cpu', 'webgpu', 'cuda'] as const;

interface Options {
  device?: (typeof DEVICE_KINDS)[number] | 'auto';
  growth?: boolean;
  json?: boolean;
  only?: RegExp;
  rounds: number;
  size?: number;
}

function integerIn(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };
}

function pattern(text: string): RegExp {
  try {
    return new RegExp(text, 'i');
  } catch (error) {
    throw new InvalidArgumentError((error as Error).message);
  }
}

async function runSuite(suite: string, device: Device, options: Options): Promise<Section> {
  const { notes, rows, checks = [], summarise } = suites[suite](device, options.size);
  const isChosen = ({ name }: { name: string }): boolean => options.only?.test(name) ?? true;
  const chosen = rows.filter(isChosen);
  const section: Section = { suite, device: describeDevice(device), notes, rows: [], findings: [] };
  for (const [i, row] of chosen.entries()) {
    console.error(`[${i + 1}/${chosen.length}] ${suite} on ${device.kind}: ${row.name}`);
    const result = await measure(row, options.rounds);
    console.error('error' in result ? result.error : formatRows([result]).slice(1).join('\n'));
    section.rows.push(result);
  }
  const measured = section.rows.flatMap((row) => ('error' in row ? [] : [row]));
  section.findings.push(...(summarise?.(measured) ?? []));
  for (const check of checks.filter(isChosen)) {
    console.error(`${suite} on ${device.kind}: ${check.name}`);
    try {
      section.findings.push(...(await check.run()));
    } catch (error) {
      section.rows.push({ name: check.name, error: (error as Error).message });
    }
  }
  return section;
}

async function runGrowth(
  names: string[],
  { device: kind = 'cpu', only, size }: Options,
): Promise<void> {
  const device = await openDevice(kind);
  for (const [name, suite] of Object.entries(suites)) {
    if (names.length > 0 && !names.includes(name)) continue;
    const { bits, rows } = suite(device, undefined);
    if (bits === undefined) continue;
    const usual = rows.filter((row) => only?.test(row.name) ?? true);
    const larger = suite(device, size ?? bits + Math.log2(GROWTH)).rows;
    for await (const line of growthOf(usual, larger)) console.log(`${name}, ${line}`);
  }
}

async function run(names: string[], options: Options): Promise<void> {
  if (options.growth) return runGrowth(names, options);
  const report: Report = {
    machine: describeMachine(),
    rounds: options.rounds,
    log2Size: options.size,
    skipped: [],
    sections: [],
  };
  const timed = Object.keys(suites).filter((name) => names.length === 0 || names.includes(name));
  const kinds = options.device ? [options.device] : DEVICE_KINDS;
  for (const kind of timed.length > 0 ? kinds : []) {
    let device: Device;
    try {
      device = await openDevice(kind);
    } catch (error) {
      if (options.device || !(error instanceof DeviceUnavailableError)) throw error;
      report.skipped.push(`${kind}: ${error.message}`);
      continue;
    }
    for (const name of timed) {
      const section = await runSuite(name, device, options);
      if (section.rows.length + section.findings.length > 0) report.sections.push(section);
    }
  }
  if (names.includes(GPU_COST) || (names.length === 0 && !options.device)) {
    report.gpuCost = await measureCosts(options.size, options.only);
  }
  const costs = report.gpuCost?.map(formatCosts) ?? [];
  if (report.sections.length + costs.length === 0) {
    const reason = options.only ? `no row matches ${options.only}` : 'no device has rows to run';
    throw new Error([reason, ...report.skipped].join('\n'));
  }
  const text = report.sections.length > 0 ? [formatReport(report), ...costs] : costs;
  console.log(options.json ? JSON.stringify(report, null, 2) : text.join('\n\n'));
  if (report.sections.some(({ rows }) => rows.some((row) => 'error' in row))) process.exitCode = 1;
}

const program = new Command('npm run bench --')
  .description('Times the public API beside its peers. Fails on a wrong result, not a slow one.')
  .addArgument(
    new Argument('[suite...]', 'default: all').choices([...Object.keys(suites), GPU_COST]),
  )
  .addOption(
    new Option('--device <device>', 'default: each one found').choices([...DEVICE_KINDS, 'auto']),
  )
  .option('--growth', `compare a round of ours at ${GROWTH} times the usual size, or at --size`)
  .option('--json', 'print the report as JSON, with the rate of every round')
  .option('--only <pattern>', 'run the rows whose names match a regular expression', pattern)
  .option('--size <log2>', "use 2^log2 items instead of a suite's own size", integerIn(8, 27))
  .option('--rounds <count>', 'timed rounds of each row', integerIn(5, 1000), 5)
  .action(run);

await program.parseAsync().catch((error: Error) => program.error(`error: ${error.message}`));
