import type { Device } from '@warpsmith/runtime';

/** One public call whose traffic is counted. */
export interface Operation {
  name: string;
  requests: number;
  /** The entry point that serves the requests, whose registers are shown. */
  kernel: string;
  maxTableTransactions?: number;
  maxRegisters?: number;
  /** Builds what it needs uncounted, passes the call to `count`, and throws on a wrong result. */
  run(device: Device, count: <T>(call: () => Promise<T>) => Promise<T>): Promise<void>;
}

export interface Workload {
  /** The structure's name in a spec. Registers are those of its default spec. */
  structure: string;
  note: string;
  /** What the report calls the memory of `tableParameters`. Default: `table`. */
  tableName?: string;
  /** The kernel parameters that point to the structure itself. */
  tableParameters: string[];
  operations: Operation[];
}
