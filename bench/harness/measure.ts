import { Scope } from './scope.js';
import { type Contender, MissingPeerError, type Row, type Sample, type Trial } from './suite.js';
import { collectGarbage, median } from './timing.js';

/** Rates are millions of items a second. */
export interface Measurement {
  name: string;
  median: number;
  /** Half the range of the rounds, as a share of the median. */
  spread: number;
  rounds: number[];
  bytesPerKey?: number;
}

/** `ratio` is our median divided by the rival's. */
export type Comparison = (Measurement & { ratio: number }) | { name: string; missing: string };

export interface Verdict {
  quantity: 'ratio' | 'share' | 'bytesPerKey';
  rival?: string;
  target: number;
  actual?: number;
  status: 'met' | 'missed' | 'not measured';
}

export interface Measured {
  name: string;
  items: number;
  ours: Measurement;
  peers: Comparison[];
  limit?: Comparison;
  targets: Verdict[];
}

export type RowResult = Measured | { name: string; error: string };

interface Entry {
  contender: Contender;
  trial?: Trial;
  missing?: string;
  samples: Sample[];
}

/** A row that fails, by a wrong result above all, gets an error and no rates. */
export async function measure(row: Row, rounds: number): Promise<RowResult> {
  const contenders = [row.ours, ...(row.peers ?? []), ...(row.limit ? [row.limit] : [])];
  const entries = contenders.map((contender): Entry => ({ contender, samples: [] }));
  const scope = new Scope();
  let current = row.ours;
  try {
    for (const entry of entries) {
      current = entry.contender;
      try {
        entry.trial = await current.prepare(scope);
      } catch (error) {
        if (!(error instanceof MissingPeerError) || current === row.ours) throw error;
        entry.missing = error.message;
      }
    }
    for (let round = row.warmUp === false ? 0 : -1; round < rounds; round++) {
      for (const { contender, trial, samples } of entries) {
        if (!trial) continue;
        current = contender;
        collectGarbage();
        const sample = await trial();
        if (round >= 0) samples.push(sample);
      }
    }
    return summarise(row, entries);
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    return { name: row.name, error: `${current.name}: ${reason}` };
  } finally {
    await scope.close();
  }
}

function measurement({ contender, samples }: Entry, items: number): Measurement {
  const rounds = samples.map(({ seconds }) => items / seconds / 1e6);
  const middle = median(rounds);
  return {
    name: contender.name,
    median: middle,
    spread: (Math.max(...rounds) - Math.min(...rounds)) / 2 / middle,
    rounds,
    bytesPerKey: samples.at(-1)?.bytesPerKey,
  };
}

function summarise(row: Row, [first, ...rest]: Entry[]): Measured {
  const ours = measurement(first, row.items);
  const comparisons = rest.map((entry): Comparison => {
    if (entry.missing !== undefined) return { name: entry.contender.name, missing: entry.missing };
    const theirs = measurement(entry, row.items);
    return { ...theirs, ratio: ours.median / theirs.median };
  });

  const targets: Verdict[] = [];
  [...(row.peers ?? []), row.limit].forEach((rival, i) => {
    if (rival?.atLeast === undefined) return;
    const comparison = comparisons[i];
    const actual = 'ratio' in comparison ? comparison.ratio : undefined;
    const quantity = rival === row.limit ? 'share' : 'ratio';
    targets.push(judge({ quantity, rival: rival.name, target: rival.atLeast, actual }));
  });
  if (row.maxBytesPerKey !== undefined) {
    const actual = ours.bytesPerKey;
    targets.push(judge({ quantity: 'bytesPerKey', target: row.maxBytesPerKey, actual }));
  }

  const limit = row.limit && comparisons.pop();
  return { name: row.name, items: row.items, ours, peers: comparisons, limit, targets };
}

function judge(claim: Omit<Verdict, 'status'>): Verdict {
  const { quantity, target, actual } = claim;
  if (actual === undefined) return { ...claim, status: 'not measured' };
  const met = quantity === 'bytesPerKey' ? actual <= target : actual >= target;
  return { ...claim, status: met ? 'met' : 'missed' };
}
