/** What each call would cost a GPU, counted on the CUDA harness. Nothing here is timed. */
import { harness, type Traffic } from '@warpsmith/cuda-harness';
import { openDevice } from '@warpsmith/runtime';
import { cuckooWorkload } from './cuckoo.js';
import { flatHashWorkload } from './flathash.js';
import { multisplitWorkload } from './multisplit.js';
import { ARCHITECTURES, registersOf } from './registers.js';
import { slabHashWorkload } from './slabhash.js';
import type { Operation, Workload } from './workload.js';

const WORKLOADS: ((bits: number) => Workload)[] = [
  slabHashWorkload,
  multisplitWorkload,
  cuckooWorkload,
  flatHashWorkload,
];
const DEFAULT_BITS = 16;

/** Traffic is for each request, over every kernel that the call launches. */
interface CostRow extends Pick<
  Operation,
  'name' | 'kernel' | 'maxTableTransactions' | 'maxRegisters'
> {
  tableTransactions: number;
  transactions: number;
  atomics: number;
}

export interface Costs {
  structure: string;
  note: string;
  tableName: string;
  rows: CostRow[];
  /** By entry point, for each of the architectures. */
  registers: Record<string, number[]>;
}

const total = (parts: (Traffic | undefined)[], field: keyof Traffic): number =>
  parts.reduce((sum, part) => sum + (part?.[field] ?? 0), 0);

async function countOperation(operation: Operation, tableParameters: string[]): Promise<CostRow> {
  const { name, kernel, requests, maxTableTransactions, maxRegisters } = operation;
  const controls = harness();
  const device = await openDevice('cuda', { driver: controls.driver, nvrtc: controls.nvrtc });
  let kernels: ReturnType<typeof controls.counters>['kernels'] = {};
  await operation.run(device, async (call) => {
    controls.reset({ countTraffic: true });
    const result = await call();
    kernels = controls.counters().kernels;
    controls.reset();
    return result;
  });
  await device.close();
  if (!(kernel in kernels)) throw new Error(`${name} did not launch ${kernel}`);
  const all = Object.values(kernels);
  const table = all.flatMap(({ parameters }) => tableParameters.map((p) => parameters[p]));
  return {
    name,
    kernel,
    maxTableTransactions,
    maxRegisters,
    tableTransactions: total(table, 'transactions') / requests,
    transactions: total(all, 'transactions') / requests,
    atomics: total(all, 'atomics') / requests,
  };
}

export async function measureCosts(bits = DEFAULT_BITS, only?: RegExp): Promise<Costs[]> {
  const costs: Costs[] = [];
  for (const make of WORKLOADS) {
    const { structure, note, tableName = 'table', tableParameters, operations } = make(bits);
    const rows: CostRow[] = [];
    for (const operation of operations.filter(({ name }) => only?.test(name) ?? true)) {
      console.error(`gpu-cost of ${structure}: ${operation.name}`);
      rows.push(await countOperation(operation, tableParameters));
    }
    if (rows.length === 0) continue;
    const registers = await registersOf(
      structure,
      rows.map((row) => row.kernel),
    );
    costs.push({ structure, note, tableName, rows, registers });
  }
  return costs;
}

function verdicts(row: CostRow, registers: number[]): string[] {
  const checks = [
    [row.maxTableTransactions, row.tableTransactions, 'table transactions a request'],
    [row.maxRegisters, Math.max(...registers), 'registers'],
  ] as const;
  return checks.flatMap(([most, actual, what]) =>
    most === undefined
      ? []
      : [
          `${actual <= most ? 'met   ' : 'MISSED'}  ${row.name}: ≤ ${most} ${what} (${Number(actual.toFixed(3))})`,
        ],
  );
}

export function formatCosts({ structure, note, tableName, rows, registers }: Costs): string {
  const line = (name: string, ...cells: string[]): string =>
    name.padEnd(34) + cells.map((cell) => cell.padStart(11)).join('');
  return [
    `gpu-cost of ${structure} (counted on the CUDA harness, NOT A GPU)`,
    note,
    `For each request: 128-byte transactions on the ${tableName}, those on all memory, and atomics.`,
    '',
    line('call', tableName, 'all', 'atomics'),
    ...rows.map((row) =>
      line(
        row.name,
        ...[row.tableTransactions, row.transactions, row.atomics].map((x) => x.toFixed(3)),
      ),
    ),
    '',
    line('registers, from ptxas', ...ARCHITECTURES),
    ...Object.keys(registers)
      .sort()
      .map((kernel) => line(kernel, ...registers[kernel].map(String))),
    '',
    ...rows.flatMap((row) => verdicts(row, registers[row.kernel])),
  ].join('\n');
}
