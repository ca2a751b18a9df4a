/** The parameters of the log-structured merge tree, and the kernels that a spec needs. */
import {
  VALUE_TYPES,
  common,
  lanesParameter,
  scheduleParameter,
  typePairs,
  typeParameters,
  type KeyType,
  type Lanes,
  type Schedule,
  type ValueType,
} from '@warpsmith/maps';
import { sorterModules } from '@warpsmith/maps/driver/modules';
import { compareModule } from '@warpsmith/multisplit/driver/primitive-modules';
import type { StructureDefinition } from '@warpsmith/runtime/structure';
import { problemsOf, stackModule, type Settings } from './driver/plan.js';

const FANOUTS = [4, 8, 16, 32] as const;

export interface LsmSpec {
  readonly key: KeyType;
  readonly value: ValueType;
  readonly fanout: (typeof FANOUTS)[number];
  readonly autoCleanup: boolean;
  readonly capacity?: number;
  readonly maxBytes?: number;
  readonly lanes: Lanes;
  readonly schedule: Schedule;
}

export const settingsOf = (spec: LsmSpec): Settings => ({ capacity: 0, maxBytes: 0, ...spec });

export const lsm: StructureDefinition<LsmSpec> = {
  name: 'lsm',
  summary:
    'An ordered map or set for heavy writes, with range queries: a log-structured merge tree.',
  className: 'Lsm',
  typeArguments: ['key', 'value'],
  parameters: {
    ...typeParameters(VALUE_TYPES),
    fanout: {
      type: 'choice',
      choices: FANOUTS,
      default: 16,
      generated: true,
      description: 'The keys that each step of a level’s search compares.',
    },
    autoCleanup: {
      type: 'boolean',
      default: true,
      description: 'Whether writes drop tombstones and hidden entries when that pays.',
    },
    capacity: common.capacity,
    maxBytes: common.maxBytes,
    lanes: lanesParameter('block'),
    schedule: scheduleParameter,
  },
  standardSpecs: typePairs(VALUE_TYPES),
  problems: (spec) => problemsOf(settingsOf(spec)),
  modules: (spec, target) => [
    stackModule(settingsOf(spec), target),
    ...sorterModules(target, spec.key, spec.value),
    compareModule(spec.key),
  ],
};
