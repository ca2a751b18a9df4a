/** The scan of counts that the other operations are built on. */
import {
  loadKernels,
  type Backend,
  type KernelCatalog,
  type Memory,
} from '@warpsmith/runtime/structure';
import { PrefixKernels, SCAN_TILE } from '../generated/multisplit-prefix.js';
import { prefixModule } from './plan.js';
import { Scratch } from './scratch.js';

export class Prefix {
  constructor(
    private readonly backend: Backend,
    private readonly kernels: PrefixKernels,
  ) {}

  /** Replaces each word by the sum of those before it. Sums stick at 2^32 - 1. */
  async scan(data: Memory, length: number): Promise<void> {
    const scratch = new Scratch(this.backend);
    try {
      const tiles = Math.ceil(length / SCAN_TILE);
      const starts = await scratch.words(tiles);
      if (tiles > 1) {
        await this.kernels.sumTiles(tiles, data, length, starts);
        await this.scan(starts, tiles);
      }
      await this.kernels.scanTiles(tiles, data, length, starts);
    } finally {
      scratch.free();
    }
  }
}

export async function openPrefix(backend: Backend, catalog: KernelCatalog): Promise<Prefix> {
  return new Prefix(backend, await loadKernels(backend, PrefixKernels, prefixModule(), catalog));
}
