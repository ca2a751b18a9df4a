import type { DeviceBackend, NativeOptions } from '../device-backend.js';
import type { Pieces } from '../snapshot/reader.js';

/** What differs between Node and browsers. The `#platform` import picks one. */
export interface Platform {
  /** Rejects with `DeviceUnavailableError` where the device cannot be opened. */
  openNative(kind: 'cpu' | 'cuda', options: NativeOptions): Promise<DeviceBackend>;
  /** The driver that the environment names in place of the system's; empty if none. */
  cudaDriverOverride(): string;
  /** False only when there is surely no hardware adapter, so that `auto` need not look. */
  mayHaveGpu(): boolean;
  /** Rejects with `DeviceUnavailableError` where there is no WebGPU. */
  gpu(): Promise<GPU>;
  /** What to do when WebGPU offers no adapter. */
  readonly adapterFix: string;
  readFile(path: string | URL): Promise<Pieces>;
  replaceFile(path: string | URL, pieces: readonly Uint8Array[]): Promise<void>;
  crc32(bytes: Uint8Array, crc: number): number;
}

export function navigatorGpu(): GPU | undefined {
  return (globalThis as { navigator?: { gpu?: GPU } }).navigator?.gpu;
}
