import { describeRange, type Parameter } from '@warpsmith/runtime/structure';
import { jsonSchema } from '../spec/schema.js';
import { loadRegistry, type Structure } from '../spec/structures.js';
import { flagOf } from './flags.js';

function describeParameter([name, parameter]: [string, Parameter]): string {
  const fallback = parameter.default === undefined ? '' : ` (default ${parameter.default})`;
  const flag = flagOf(name) + (parameter.generated ? ' *' : '');
  return `  ${flag.padEnd(18)}${describeRange(parameter)}${fallback}\n${' '.repeat(20)}${parameter.description}`;
}

function describeStructure({ name, packageName, summary, parameters }: Structure): string {
  const lines = Object.entries(parameters).map(describeParameter);
  return [`${name} (${packageName}): ${summary}`, ...lines].join('\n');
}

export async function runList(): Promise<void> {
  const { structures, missing } = await loadRegistry();
  for (const structure of structures) console.log(`${describeStructure(structure)}\n`);
  console.log(
    '* Changes the generated code. In a spec file, --bucket-size is written "bucketSize".',
  );
  if (missing.length > 0) console.log(`For more structures, install ${missing.join(', ')}.`);
}

export async function runSchema(): Promise<void> {
  console.log(JSON.stringify(jsonSchema((await loadRegistry()).structures), null, 2));
}
