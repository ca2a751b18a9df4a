import { accessSync, constants, existsSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { openDevice, type DeviceChoice } from '@warpsmith/runtime';
import { backendOf } from '@warpsmith/runtime/structure';
import { SingleBar } from 'cli-progress';
import { OutputError, SpecError } from '../errors.js';
import { readSpecFile } from '../spec/read-file.js';
import { classOf, loadRegistry, type Registry } from '../spec/structures.js';
import { checkSpec } from '../spec/validate.js';
import { readKeys } from '../tune/keys.js';
import {
  findBest,
  medianOf,
  roundCount,
  type Outcome,
  type Search,
  type Settings,
} from '../tune/search.js';
import { Bench, type TunedMap } from '../tune/trial.js';
import { workloadOf, type Types, type Workload } from '../tune/workload.js';
import { specInput } from './spec-input.js';

export interface TuneFlags extends Pick<Search, 'goal' | 'rounds'> {
  readonly keys: string;
  readonly out: string;
  readonly device: DeviceChoice;
  /** Parameters to leave as they are. */
  readonly keep?: string[];
}

/** Below this, a launch's fixed cost hides the differences. */
const FEW_KEYS = 100_000;

const labelOf = (change: Settings): string =>
  Object.entries(change)
    .map((entry) => entry.join(' '))
    .join(', ') || 'as it was';

function tableOf(outcomes: readonly Outcome[], best: Outcome, { found }: Workload): string {
  const rate = (items: number, seconds: number): string =>
    (items / seconds / 1e6).toPrecision(3).padStart(9);
  const rows = outcomes.map((outcome) => {
    const rates = outcome.failure
      ? `  left out: ${outcome.failure.message.split('\n')[0]}`
      : rate(
          found.length / 2,
          medianOf(outcome, (timing) => timing.insertSeconds),
        ) +
        rate(
          found.length,
          medianOf(outcome, (timing) => timing.findSeconds),
        );
    return `${outcome === best ? '*' : ' '} ${labelOf(outcome.change).padEnd(32)}${rates}`;
  });
  return [`\n  ${'million keys a second'.padEnd(32)}   insert     find`, ...rows].join('\n');
}

/** Checked before the measuring, which takes minutes. Only a spec file is replaced. */
function checkWritable(path: string, registry: Registry): void {
  try {
    accessSync(dirname(resolve(path)), constants.W_OK);
    if (existsSync(path)) checkSpec(readSpecFile(path), registry);
  } catch (cause) {
    const reason = existsSync(path)
      ? 'it exists, and is not a spec file'
      : 'its folder is missing or read-only';
    throw new OutputError(`Cannot write ${path}: ${reason}.`, { cause });
  }
}

function writeSpec(path: string, fields: object): void {
  const draft = `${path}.${process.pid}.tmp`;
  writeFileSync(draft, `${JSON.stringify(fields, null, 2)}\n`, { flag: 'wx' });
  renameSync(draft, path);
}

/** Returns the exit code, which is 1 if any candidate gave a wrong result. */
export async function runTune(
  what: string,
  words: readonly string[],
  flags: TuneFlags,
): Promise<number> {
  const registry = await loadRegistry();
  const input = specInput(what, words, registry, 'tune');
  const { structure, values } = checkSpec(input, registry);
  if (!structure.tuning) {
    const tunable = registry.structures.filter(({ tuning }) => tuning).map(({ name }) => name);
    throw new SpecError(`${structure.name} cannot be tuned. These can: ${tunable.join(', ')}.`);
  }
  const kept = flags.keep ?? [];
  const unknown = kept.find((name) => !Object.hasOwn(structure.parameters, name));
  if (unknown !== undefined)
    throw new SpecError(`--keep: ${structure.name} has no parameter ${JSON.stringify(unknown)}.`);
  checkWritable(flags.out, registry);
  const types = { keyLength: 1, valueLength: 1, ...values } as unknown as Types;
  const workload = workloadOf(readKeys(flags.keys, types.key, types.keyLength), types);

  const device = await openDevice(flags.device);
  const bench = await Bench.open(device, workload);
  const Tuned = await classOf<{ create(options: object): Promise<TunedMap> }>(structure);
  const keeps = (change: Settings): boolean =>
    kept.every((name) => !(name in change) || change[name] === values[name]);
  const choices = structure
    .tuning(values, backendOf(device).target)
    .map((choice) => choice.filter(keeps))
    .filter((choice) => choice.length > 0);
  if (choices.length === 0)
    throw new SpecError(`This spec has nothing to tune on the ${device.kind} device.`);

  const count = workload.found.length / 2;
  console.log(
    `Tuning ${structure.name} on ${device.kind} (${device.name}) with ${count} keys, ${workload.distinct} distinct.`,
  );
  if (device.software)
    console.log('This adapter is software, so what is best here says nothing of a GPU.');
  if (count < FEW_KEYS)
    console.log(`With under ${FEW_KEYS} keys, the differences are mostly noise.`);
  const bar = new SingleBar({
    format: '{bar} {percentage}% | {label}',
    clearOnComplete: true,
    linewrap: true,
    noTTYOutput: true,
    notTTYSchedule: 10_000,
  });
  const total = roundCount({ choices, rounds: flags.rounds });
  let done = 0;
  bar.start(total, done, { label: 'compiling' });
  const { best, sawWrongResult } = await findBest({
    choices,
    goal: flags.goal,
    rounds: flags.rounds,
    run: (settings) => bench.run(() => Tuned.create({ ...values, ...settings, device })),
    onRound: (change) => bar.update(++done, { label: labelOf(change) }),
    onChoice(outcomes, fastest) {
      bar.stop();
      console.log(tableOf(outcomes, fastest, workload));
      if (done < total) bar.start(total, done, { label: 'compiling' });
    },
  }).finally(() => bar.stop());

  writeSpec(flags.out, { ...input.fields, ...best });
  console.log(
    `\nWrote ${flags.out}${Object.keys(best).length > 0 ? `, with ${labelOf(best)}` : ': nothing beat the spec as it was'}.`,
  );
  if (sawWrongResult)
    console.error(
      'Some settings gave wrong results on this device. That is a bug, in Warpsmith or the driver.',
    );
  return Number(sawWrongResult);
}
