import type { Backend, Memory } from '@warpsmith/runtime/structure';

/** The temporary memory of one operation. */
export class Scratch {
  private held: Memory[] = [];

  constructor(private readonly backend: Backend) {}

  /** Zero-filled. */
  async bytes(count: number): Promise<Memory> {
    const memory = await this.backend.allocate(count);
    this.held.push(memory);
    return memory;
  }

  async words(count: number): Promise<Memory> {
    return await this.bytes(count * 4);
  }

  free(): void {
    for (const memory of this.held) memory.free();
    this.held = [];
  }
}
