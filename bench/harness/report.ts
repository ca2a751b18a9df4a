import type { Costs } from '../gpu-cost/index.js';
import type { Comparison, Measurement, RowResult, Verdict } from './measure.js';
import type { Finding } from './suite.js';

/** One suite on one device. */
export interface Section {
  suite: string;
  device: string;
  notes: string[];
  rows: RowResult[];
  findings: Finding[];
}

export interface Report {
  machine: string;
  rounds: number;
  /** Set when the sizes are not the ones that the targets are meant for. */
  log2Size?: number;
  /** Devices left out of a default run, each with the reason. */
  skipped: string[];
  sections: Section[];
  gpuCost?: Costs[];
}

const HEADINGS = ['row', 'M/s', '±', 'B/key', 'against', 'M/s', '±', 'B/key', 'ratio'];
const TEXT_COLUMNS = [0, 4];

export const figure = (value: number): string =>
  value >= 100 ? value.toFixed(0) : value.toPrecision(3);
const percent = (share: number): string => `${(share * 100).toFixed(0)}%`;

function rateCells({ median, spread, bytesPerKey }: Measurement): string[] {
  return [figure(median), percent(spread), bytesPerKey?.toFixed(1) ?? ''];
}

function rivalCells(rival: Comparison, isLimit: boolean): string[] {
  const name = isLimit ? `limit: ${rival.name}` : rival.name;
  if ('missing' in rival) return [name, 'missing'];
  return [name, ...rateCells(rival), isLimit ? percent(rival.ratio) : `${figure(rival.ratio)}×`];
}

function rowCells(row: RowResult): string[][] {
  if ('error' in row) return [[row.name, 'FAILED']];
  const rivals = row.peers.map((peer) => rivalCells(peer, false));
  if (row.limit) rivals.push(rivalCells(row.limit, true));
  const [first = [], ...rest] = rivals;
  return [
    [row.name, ...rateCells(row.ours), ...first],
    ...rest.map((cells) => ['', '', '', '', ...cells]),
  ];
}

function align(lines: string[][]): string[] {
  const widths = HEADINGS.map((_, i) => Math.max(...lines.map((cells) => cells[i]?.length ?? 0)));
  const pad = (cell: string, i: number): string =>
    TEXT_COLUMNS.includes(i) ? cell.padEnd(widths[i]) : cell.padStart(widths[i]);
  return lines.map((cells) => cells.map(pad).join('  ').trimEnd());
}

function describeVerdict(row: string, verdict: Verdict): string {
  const { quantity, rival, target, actual, status } = verdict;
  const show = (value: number): string => {
    const rounded = Number((quantity === 'share' ? value * 100 : value).toPrecision(3));
    return rounded + { ratio: '×', share: '%', bytesPerKey: ' B/key' }[quantity];
  };
  const claim = {
    ratio: `≥ ${show(target)} ${rival}`,
    share: `≥ ${show(target)} of ${rival}`,
    bytesPerKey: `≤ ${show(target)}`,
  }[quantity];
  const got = actual === undefined ? '' : ` (${show(actual)})`;
  return `${status === 'missed' ? 'MISSED' : status.padEnd(6)}  ${row}: ${claim}${got}`;
}

export function formatRows(rows: RowResult[]): string[] {
  return align([HEADINGS, ...rows.flatMap(rowCells)]);
}

function formatSection({ suite, device, notes, rows, findings }: Section): string[] {
  const targets: string[] = [];
  const problems = new Set<string>();
  for (const row of rows) {
    if ('error' in row) {
      problems.add(`FAILED  ${row.name}: ${row.error}`);
      continue;
    }
    targets.push(...row.targets.map((verdict) => describeVerdict(row.name, verdict)));
    for (const rival of [...row.peers, row.limit]) {
      if (rival && 'missing' in rival) problems.add(`Missing: ${rival.missing}`);
    }
  }
  for (const { claim, actual, met } of findings) {
    targets.push(`${met ? 'met   ' : 'MISSED'}  ${claim} (${actual})`);
  }
  const table = rows.length > 0 ? formatRows(rows) : [];
  const blocks = [[`${suite} on ${device}`, ...notes], table, targets, [...problems]];
  return blocks.filter((block) => block.length > 0).flatMap((block) => ['', ...block]);
}

export function formatReport({ machine, rounds, log2Size, skipped, sections }: Report): string {
  return [
    machine,
    `M/s: millions of items a second, the median of ${rounds} interleaved rounds. ` +
      '±: half their range.',
    ...(log2Size === undefined
      ? []
      : [`Run with --size ${log2Size}; the targets are meant for the default sizes.`]),
    ...skipped.map((reason) => `Skipped ${reason}`),
    ...sections.flatMap(formatSection),
  ].join('\n');
}
