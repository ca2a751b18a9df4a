/** The combinations of valid values that cannot be built. */
import type { float, SpecProblem } from '@warpsmith/runtime/structure';
import type { Plan } from './plan.js';
import { Sizing } from './sizing.js';

/** A chain can pass load 1, and a partition holds 512 of its 576 slots. */
function highestLoad(preset: string): float {
  if (preset === 'node') return 8;
  return preset === 'twoLevel' ? 0.8 : 0.99;
}

function note(problems: SpecProblem[], holds: boolean, field: string, message: string): void {
  if (holds) problems.push({ field, message });
}

export function problemsOf(plan: Plan, target: string): SpecProblem[] {
  const given = plan.settings;
  const found: SpecProblem[] = [];
  note(
    found,
    given.keyBits > 0 && !plan.isCompact,
    'keyBits',
    'keyBits is for the compact preset alone.',
  );
  const width = 32 * plan.keyWords;
  note(
    found,
    given.keyBits > width,
    'keyBits',
    `keyBits must be at most ${width} for ${given.key} keys.`,
  );
  note(
    found,
    plan.isStatic && given.bucketSize > 1,
    'bucketSize',
    'bucketSize must be 1 for twoLevel.',
  );
  note(
    found,
    plan.isStatic && plan.hashCount !== 3,
    'hashCount',
    'hashCount must be 3 for twoLevel.',
  );
  note(
    found,
    plan.isCompact && plan.hashCount > 3,
    'hashCount',
    'hashCount must be 2 or 3 for compact, whose slots have two bits to name it.',
  );
  const highest = highestLoad(given.preset);
  note(
    found,
    plan.maxLoad > highest,
    'maxLoad',
    `maxLoad must be at most ${highest} for ${given.preset}.`,
  );
  const percent = Math.floor(plan.highestMinLoad * 100 + 1e-6);
  note(
    found,
    plan.minLoad > plan.highestMinLoad + 1e-9,
    'minLoad',
    `minLoad must be at most ${percent}% with this maxLoad, or growing would fall below it.`,
  );

  const sizing = new Sizing(plan);
  const units = sizing.leastUnits();
  const most = sizing.validUpTo(sizing.addressableUnits);
  note(
    found,
    units > most,
    'bucketCount',
    `bucketCount ${given.bucketCount} is more than a table can address on ${target}. Use at most ${most}.`,
  );
  const least = sizing.bytesFor(units, sizing.stashSlotsFor(units));
  note(
    found,
    given.maxBytes > 0 && given.maxBytes < least,
    'maxBytes',
    `maxBytes ${given.maxBytes} cannot hold this empty table on ${target}. Use at least ${least}.`,
  );
  return found;
}
