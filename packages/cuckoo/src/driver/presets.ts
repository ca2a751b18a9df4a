/** What makes each preset that system. All of them run the same engine. */
import type { float } from '@warpsmith/runtime/structure';

export interface Preset {
  readonly form: string;
  readonly addressing: string;
  /** Each hash function has a subtable of its own. */
  readonly hasSubtables: boolean;
  /** The least factor by which it grows or shrinks. */
  readonly step: float;
  /** The defaults. A `minLoad` or `reorderFrom` of 0 means never. */
  readonly hashCount: number;
  readonly evictionBound: number;
  readonly minLoad: float;
  readonly maxLoad: float;
  readonly reorderFrom: number;
}

export const PRESETS: Record<string, Preset> = {
  bucketed: {
    form: 'plain',
    addressing: 'range',
    hasSubtables: false,
    step: 1.5,
    hashCount: 2,
    evictionBound: 128,
    minLoad: 0,
    maxLoad: 0.9,
    reorderFrom: 0,
  },
  hive: {
    form: 'plain',
    addressing: 'splits',
    hasSubtables: false,
    step: 1.05,
    hashCount: 2,
    evictionBound: 256,
    minLoad: 0.25,
    maxLoad: 0.9,
    reorderFrom: 0,
  },
  dycuckoo: {
    form: 'plain',
    addressing: 'splits',
    hasSubtables: true,
    step: 1,
    hashCount: 3,
    evictionBound: 128,
    minLoad: 0.4,
    maxLoad: 0.9,
    reorderFrom: 0,
  },
  compact: {
    form: 'compact',
    addressing: 'range',
    hasSubtables: false,
    step: 1,
    hashCount: 2,
    evictionBound: 128,
    minLoad: 0,
    maxLoad: 0.95,
    reorderFrom: 0,
  },
  node: {
    form: 'plain',
    addressing: 'nodes',
    hasSubtables: false,
    step: 1.5,
    hashCount: 2,
    evictionBound: 16,
    minLoad: 0,
    maxLoad: 0.8,
    reorderFrom: 4096,
  },
  twoLevel: {
    form: 'twoLevel',
    addressing: 'range',
    hasSubtables: false,
    step: 1,
    hashCount: 3,
    evictionBound: 32,
    minLoad: 0,
    maxLoad: 0.71,
    reorderFrom: 0,
  },
};
